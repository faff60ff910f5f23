"""The graph parser: scores the kept arcs' parts into a chart, and decodes it."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.string cimport memcpy

from tridep.kernels.atoms cimport FOUND_HEAD
from tridep.kernels.decoders.koo_collins cimport Arc, ArcChart, grandparents, siblings
from tridep.kernels.decoders.climbing cimport climb, mark_crossing, tree_score
from tridep.kernels.decoders.pieces cimport LONGEST_WHOLE
from tridep.kernels.keys cimport NOBODY, Words, row_of
from tridep.kernels.dependency.pruning cimport Kept, Pruning, kept_from
from tridep.kernels.dependency.scorer cimport CROSSING, GRANDSIBLING, Scorer
from tridep.kernels.stages cimport Sentences, Stage, sentences_of, words_of
from tridep.kernels.types cimport f32, i32, u32
from tridep.kernels.cpu cimport td_mix

cdef enum:  # the chart's scratch buffer, after those of decoding and climbing
    FAMILIES = 20

cdef enum:  # those of `Attaching`
    HEADS, PLACES, SHELF

cdef enum:
    SHELF_STEP = 1 << 16  # bytes
    LONG_SENTENCE = 100  # many parses of a longer one would keep Ctrl-C waiting


cdef class Decoder:
    """One thread's parser. `prior` weighs the pruner's own scores.

    `open` a batch, and `load` a sentence before asking about it. A kernel may just `decode`.
    """

    def __init__(self, Scorer scorer not None, f32 prior=0):
        self.scorer, self.chart, self.prior, self.tally = scorer, ArcChart(), prior, None

    def open(self, const u32[:, ::1] atoms, const i32[::1] offsets, candidates):
        """Turn to a batch and its `candidates` from the pruner. Returns the decoder."""
        cdef const i32[::1] starts, heads, backbone
        cdef const f32[::1] scores
        starts, heads, scores, backbone = candidates
        self.arrays = (atoms, offsets, starts, heads, scores, backbone)
        self.batch = sentences_of(atoms, offsets)
        if self.batch.count:
            self.kept = Kept(
                <i32*>&starts[0], <i32*>&heads[0], <f32*>&scores[0], <i32*>&backbone[0]
            )
        return self

    def parse(self):
        """The heads of all the words of the batch."""
        result = np.empty(self.batch.offsets[self.batch.count], np.int32)
        cdef i32[::1] heads = result
        cdef Py_ssize_t sentence, row
        with nogil:
            for sentence in range(self.batch.count):
                row = self.batch.offsets[sentence]
                self.decode(words_of(self.batch, sentence), kept_from(self.kept, row), &heads[row])
        return result

    def load(self, Py_ssize_t sentence):
        cdef Kept kept = kept_from(self.kept, self.batch.offsets[sentence])
        with nogil:
            self.score_parts(words_of(self.batch, sentence), kept)

    def best(self, const f32[::1] bonuses=None, const i32[::1] fallback=None, bint crossing=True):
        """The best tree found and its score, with one bonus for each of the sentence's arcs.

        Where no projective tree is allowed, the search starts from `fallback` or the backbone.
        Without `crossing` it is exact, and then gives minus infinity.
        """
        result = np.empty(self.chart.n, np.int32)
        cdef i32[::1] heads = result
        cdef i32* start = self.loaded.backbone if fallback is None else <i32*>&fallback[0]
        cdef int a
        cdef f32 score = -INFINITY
        self.reset_bonuses()
        if bonuses is not None:
            for a in range(self.chart.count):
                self.chart.arcs[a].bonus += bonuses[a]
        with nogil:
            if crossing:
                self.search(start)
            else:
                self.chart.choose(start)
            if crossing or self.chart.decode() > -INFINITY:
                score = tree_score(self.chart)
            self.chart.read(&heads[0])
        return result, score

    def score(self, const i32[::1] heads):
        """The score of a tree of kept arcs."""
        self.reset_bonuses()
        self.chart.choose(&heads[0])
        return tree_score(self.chart)

    def votes(self, const i32[::1] heads, int samples, f32 noise):
        """For each word, in how many of `samples` parses with jittered scores it keeps its head."""
        result = np.zeros(self.chart.n, np.int32)
        cdef i32[::1] votes = result
        cdef int sample, a, word
        cdef u32 bits
        cdef Arc* arc
        with nogil:
            for sample in range(samples):
                if self.chart.n > LONG_SENTENCE:
                    with gil:
                        PyErr_CheckSignals()
                self.reset_bonuses()
                for a in range(self.chart.count):
                    arc = self.chart.arcs + a
                    bits = td_mix(td_mix(<u32>sample << 22 ^ arc.head << 11 ^ arc.dependent) + 1)
                    arc.bonus += noise * (<int>((bits >> 16) + (bits & 65535)) - 65535) / 65535
                self.search(&heads[0])
                for word in range(self.chart.n):
                    votes[word] += self.chart.arcs[self.chart.chosen[word + 1]].head == heads[word]
        return result

    def difference(self, const i32[::1] gold, const i32[::1] other):
        """The features of the tree `gold` less those of `other`, as (indices, values)."""
        cdef int n = self.chart.n, word, i, split, count = 0
        cdef Family* families = <Family*>self.chart.reserve(FAMILIES, 2 * n * sizeof(Family))
        cdef const u32* listed
        if self.tally is None:
            self.tally = np.zeros(self.scorer.mask + 1, np.float32)
        with nogil:
            self.describe(&gold[0], families)
            self.describe(&other[0], families + n)
            self.scorer.start_listing(2 * n)
            for word in range(n):
                self.list_features(word + 1, families[word], families[n + word])
            split = self.scorer.listed_count
            for word in range(n):
                self.list_features(word + 1, families[n + word], families[word])
            listed = self.scorer.stop_listing()
            for i in range(self.scorer.listed_count):
                self.tally[listed[i]] += 1 if i < split else -1
        result = np.empty(self.scorer.listed_count, np.uint32), np.empty(
            self.scorer.listed_count, np.float32
        )
        cdef u32[::1] indices = result[0]
        cdef f32[::1] values = result[1]
        for i in range(self.scorer.listed_count):
            if self.tally[listed[i]]:
                indices[count], values[count] = listed[i], self.tally[listed[i]]
                self.tally[listed[i]] = 0
                count += 1
        return result[0][:count], result[1][:count]

    cdef int decode(self, Words words, Kept kept, i32* heads) except -1 nogil:
        """Write the heads of one sentence, whose first word is word 0 of `kept`."""
        self.score_parts(words, kept)
        self.reset_bonuses()
        self.search(kept.backbone)
        self.chart.read(heads)
        return 0

    cdef f32 lead_of(self, int word, int head) noexcept nogil:
        """By how much this arc alone outscores the word's others."""
        cdef f32 own = 0, other = -INFINITY
        cdef const Arc* arc
        cdef int a
        for a in range(self.chart.first[word], self.chart.first[word + 1]):
            arc = self.chart.arcs + a
            if arc.head == head:
                own = arc.own + arc.bonus
            else:
                other = max(other, arc.own + arc.bonus)
        return own - other

    cdef f32 decode_without(
        self, int word, int head, bint crossing, i32* heads
    ) except? FAILED nogil:
        """Write the best tree found that lacks this arc. Its score is minus infinity if none is."""
        cdef Arc* arc = self.chart.arcs + self.chart.first[word]
        while arc.head != head:
            arc += 1
        cdef f32 bonus = arc.bonus
        arc.bonus = -INFINITY
        cdef f32 score = self.chart.decode()
        if crossing and score > -INFINITY:
            climb(self.chart)
            score = tree_score(self.chart)
        self.chart.read(heads)
        arc.bonus = bonus
        return score

    cdef int search(self, const i32* fallback) except -1 nogil:
        cdef bint stuck = self.chart.decode() == -INFINITY
        if stuck:
            self.chart.choose(fallback)
        # Each move of the climb walks the whole tree, which a very long sentence cannot afford.
        if stuck or self.scorer.groups[CROSSING].count and self.chart.n <= LONGEST_WHOLE:
            climb(self.chart)
        return 0

    cdef void reset_bonuses(self) noexcept nogil:
        cdef const f32* scores = self.loaded.scores + self.loaded.starts[0]
        cdef int a
        for a in range(self.chart.count):
            self.chart.arcs[a].bonus = self.prior * scores[a]

    cdef int score_parts(self, Words words, Kept kept) except -1 nogil:
        cdef int a
        self.loaded = kept
        self.scorer.load(words)
        self.chart.lay_out(words.count, kept.starts, kept.heads)
        for a in range(self.chart.count):
            score_arc_parts(self.scorer, self.chart, self.chart.arcs + a)
        return 0

    cdef int describe(self, const i32* heads, Family* families) except -1 nogil:
        self.chart.choose(heads)
        cdef const i32* crosses = mark_crossing(self.chart)
        cdef int word, head, sibling, step
        for word in range(1, self.chart.n + 1):
            head = heads[word - 1]
            step = 1 if head > word else -1
            sibling = word + step
            while sibling != head and heads[sibling - 1] != head:
                sibling += step
            families[word - 1] = Family(
                head, NOBODY if sibling == head else sibling,
                heads[head - 1] if head else NOBODY, crosses[word],
            )
        return 0

    cdef void list_features(self, int word, Family own, Family other) noexcept nogil:
        """List the features of a word's arc, unless the other tree has the very same."""
        cdef u32 shape
        if (
            own.head == other.head and own.sibling == other.sibling
            and own.grandparent == other.grandparent and own.crosses == other.crosses
        ):
            return
        self.scorer.ask_arc(own.head, word, &shape)
        self.scorer.join(own.head, word)
        self.scorer.ask_sibling(own.sibling, word, shape)
        self.scorer.ask_grandparent(own.grandparent, own.head, shape)
        self.scorer.join_sibling(own.sibling)
        self.scorer.ask_grandsibling(own.grandparent, own.head, shape)
        if own.crosses:
            self.scorer.ask_crossing(own.head, word, shape)


cdef class Attaching(Stage):
    """Prunes and decodes, into `found_head`. `logit` is the score that a logit is worth."""

    def __init__(self, Pruning pruning not None, Decoder decoder not None, f32 logit=1):
        self.pruning, self.decoder, self.logit, self.given = pruning, decoder, logit, None

    def bind(self, const i32[::1] given):
        """Make this a stage for one batch, whose `given` heads are binding where not -1."""
        self.given = given

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t sentence
        cdef Words words
        cdef Kept kept
        cdef i32* heads
        cdef const i32* given = NULL
        cdef int word
        if self.given is not None:
            given = &self.given[0]
        self.pruning.run(batch, given, NULL)
        self.places = <size_t*>self.reserve(PLACES, (batch.count + 1) * sizeof(size_t))
        self.places[0] = 0
        for sentence in range(batch.count):
            words = words_of(batch, sentence)
            kept = kept_from(self.pruning.kept, batch.offsets[sentence])
            heads = <i32*>self.reserve(HEADS, words.count * sizeof(i32))
            self.decoder.decode(words, kept, heads)
            for word in range(words.count):
                row_of(words, word + 1)[FOUND_HEAD] = heads[word]
            self.shelve(self.decoder.chart, sentence)
        return 0

    cdef int shelve(self, ArcChart chart, Py_ssize_t sentence) except -1 nogil:
        """Keep the scores of a sentence, which take longer to find than to decode."""
        cdef size_t arcs = chart.count * sizeof(Arc), parts = chart.part_count * sizeof(f32)
        cdef size_t start = self.places[sentence]
        self.places[sentence + 1] = start
        if chart.n <= LONGEST_WHOLE:
            self.places[sentence + 1] += arcs + parts
            self.shelf = <char*>self.reserve(SHELF, start + arcs + parts | SHELF_STEP - 1)
            memcpy(self.shelf + start, chart.arcs, arcs)
            memcpy(self.shelf + start + arcs, chart.parts, parts)
        return 0

    cdef int reopen(self, Sentences batch, Py_ssize_t sentence) except -1 nogil:
        """Turn the decoder back to a sentence of the last batch, of up to `LONGEST_WHOLE` words."""
        cdef Kept kept = kept_from(self.pruning.kept, batch.offsets[sentence])
        cdef const char* stored = self.shelf + self.places[sentence]
        self.decoder.loaded = kept
        self.decoder.chart.lay_out(words_of(batch, sentence).count, kept.starts, kept.heads)
        cdef size_t arcs = self.decoder.chart.count * sizeof(Arc)
        memcpy(self.decoder.chart.arcs, stored, arcs)
        memcpy(self.decoder.chart.parts, stored + arcs, self.decoder.chart.part_count * sizeof(f32))
        return 0


cdef inline int grandparent_at(ArcChart chart, int head, int g) noexcept nogil:
    return chart.arcs[chart.first[head] + g].head if head else NOBODY


cdef inline int sibling_at(ArcChart chart, const Arc* arc, int rank) noexcept nogil:
    return chart.arcs[siblings(chart, arc)[rank - 1]].dependent if rank else NOBODY


cdef void score_arc_parts(Scorer scorer, ArcChart chart, Arc* arc) noexcept nogil:
    cdef int head = arc.head, word = arc.dependent, count = grandparents(chart, head), g, rank
    cdef f32* parts = chart.parts + arc.parts
    cdef u32 shape
    cdef f32 between = scorer.ask_arc(head, word, &shape)
    scorer.ask_crossing(head, word, shape)
    scorer.join(head, word)
    for g in range(count):
        scorer.ask_grandparent(grandparent_at(chart, head, g), head, shape)
    for rank in range(arc.rank + 1):
        scorer.ask_sibling(sibling_at(chart, arc, rank), word, shape)
    cdef const f32* scores = scorer.answer()
    cdef f32 own = scores[0] + between
    arc.own, arc.crossing = own, scores[1]
    for rank in range(arc.rank + 1):
        for g in range(count):
            parts[rank * count + g] = own + scores[2 + g] + scores[2 + count + rank]
    if not scorer.groups[GRANDSIBLING].count:
        return
    for rank in range(arc.rank + 1):
        scorer.join_sibling(sibling_at(chart, arc, rank))
        for g in range(count):
            scorer.ask_grandsibling(grandparent_at(chart, head, g), head, shape)
        scores = scorer.answer()
        for g in range(count):
            parts[rank * count + g] += scores[g]

"""The parser of structured boosting: sums the log-odds of the kept arcs, and decodes by CKY."""

cimport cython

import numpy as np

from libc.string cimport memset

from tridep.kernels.atoms cimport FOUND_HEAD, UPOS
from tridep.kernels.decoders.cky cimport COUNTS, Cky, Links
from tridep.kernels.dependency.pruning cimport Kept, Pruning
from tridep.kernels.dependency.scorer cimport Scorer
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport NOBODY, KeyMaker, Words, atom_of, row_of, sentence_at
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.stages cimport Sentences, Stage
from tridep.kernels.types cimport f32, i32, u8, u32

cdef enum:
    SIEVED = 256  # keys at once

cdef enum:  # scratch buffers
    STARTS, SCORES, RANKS, RUNS, MEMBERS, KEYS
    BY_COUNT, SIBLING_STARTS, BY_SIBLING, CHILD_STARTS, BY_CHILD


def make_sieve(keys):
    """A bit for the low end of each key. About one in 16 is set."""
    bits = np.zeros(16 << len(keys).bit_length(), bool)
    bits[keys & np.uint32(len(bits) - 1 & 0xFFFFFFFF)] = True
    return np.packbits(bits, bitorder="little")


@cython.final
cdef class LinkDecoder(Scratch):
    """One thread's parser. A feature's weight is `weights[index.position(key)]`, if it has one."""

    cdef Scorer scorer
    cdef KeyMaker by_count, by_sibling, by_child
    cdef const u32[::1] prepositions
    cdef KeyIndex index
    cdef const f32[::1] weights
    cdef const u8[::1] sieve
    cdef Cky cky
    cdef Words words
    cdef Links links
    cdef u32* keys
    # Run 2h has the words that h may head on its left, and run 2h + 1 those on its right.
    cdef i32* runs  # where each starts in `members`
    cdef i32* members

    def __init__(
        self, Scorer scorer not None, makers, prepositions, KeyIndex index, sieve, weights
    ):
        self.scorer, self.prepositions, self.sieve = scorer, prepositions, sieve
        self.index, self.weights, self.cky = index, weights, Cky()
        self.scorer.mask = 0xFFFFFFFFu  # it only lists keys, and they stay whole
        if makers:
            self.by_count, self.by_sibling, self.by_child = makers
            width = max([maker.padded for maker in makers])
            self.keys = <u32*>self.reserve(KEYS, width * sizeof(u32))

    def parse(self, const u32[:, ::1] atoms, const i32[::1] offsets, candidates):
        """The heads of all the words of a batch. The scores of the `candidates` are added."""
        cdef const i32[::1] starts, heads
        cdef const f32[::1] bonuses
        starts, heads, bonuses, backbone = candidates
        result = np.array(backbone)
        cdef i32[::1] trees = result
        cdef Py_ssize_t sentence, row
        with nogil:
            for sentence in range(offsets.shape[0] - 1):
                row = offsets[sentence]
                self.solve(
                    sentence_at(atoms, offsets, sentence), &starts[row], &heads[0], &bonuses[0],
                    &trees[row],
                )
        return result

    cdef int solve(
        self, Words words, const i32* starts, const i32* heads, const f32* bonuses, i32* tree
    ) except -1 nogil:
        """`tree` holds the backbone, and is left with the parse."""
        cdef i32* own_starts = <i32*>self.reserve(STARTS, (words.count + 1) * sizeof(i32))
        cdef int word
        for word in range(words.count + 1):
            own_starts[word] = starts[word] - starts[0]
        self.words, self.links.words, self.links.ranks = words, words.count, NULL
        self.links.starts, self.links.heads = own_starts, heads + starts[0]
        self.score_static(bonuses + starts[0] if bonuses else NULL)
        if self.keys:
            self.find_runs()
            self.score_dynamic()
        self.cky.decode(self.links, tree)
        return 0

    cdef int score_static(self, const f32* bonuses) except -1 nogil:
        cdef Links links = self.links
        cdef f32* scores = <f32*>self.reserve(SCORES, links.starts[links.words] * sizeof(f32))
        cdef const u32* keys
        cdef int word, arc
        cdef u32 shape
        self.scorer.load(self.words)
        for word in range(1, links.words + 1):
            for arc in range(links.starts[word - 1], links.starts[word]):
                self.scorer.start_listing(1)
                self.scorer.ask_arc(links.heads[arc], word, &shape)
                keys = self.scorer.stop_listing()
                scores[arc] = self.total(keys, self.scorer.listed_count, 0)
                if bonuses:
                    scores[arc] += bonuses[arc]
        self.links.scores = scores
        return 0

    cdef int find_runs(self) except -1 nogil:
        cdef Links links = self.links
        cdef int n = links.words, arcs = links.starts[n], step, side, word, arc, head
        cdef i32* ranks = <i32*>self.reserve(RANKS, arcs * sizeof(i32))
        cdef i32* runs = <i32*>self.reserve(RUNS, (2 * n + 3) * sizeof(i32))
        self.members = <i32*>self.reserve(MEMBERS, arcs * sizeof(i32))
        memset(ranks, 0, arcs * sizeof(i32))
        memset(runs, 0, (2 * n + 3) * sizeof(i32))
        for side in range(2):
            for step in range(n):
                word = step + 1 if side else n - step
                for arc in range(links.starts[word - 1], links.starts[word]):
                    head = links.heads[arc]
                    if head and (head < word) == side:
                        ranks[arc] = runs[2 * head + side + 1]
                        runs[2 * head + side + 1] += 1
        for step in range(2 * n + 2):
            runs[step + 1] += runs[step]
        for word in range(1, n + 1):
            for arc in range(links.starts[word - 1], links.starts[word]):
                head = links.heads[arc]
                if head:
                    self.members[runs[2 * head + (head < word)] + ranks[arc]] = word
        self.runs, self.links.ranks = runs, ranks
        return 0

    cdef int score_dynamic(self) except -1 nogil:
        cdef Links links = self.links
        cdef int arcs = links.starts[links.words], word, arc, head, count, choices
        cdef i32* siblings = <i32*>self.reserve(SIBLING_STARTS, (arcs + 1) * sizeof(i32))
        cdef i32* children = <i32*>self.reserve(CHILD_STARTS, (arcs + 1) * sizeof(i32))
        siblings[0] = children[0] = 0
        for word in range(1, links.words + 1):
            choices = 1 + self.runs[2 * word + 2] - self.runs[2 * word + 1]
            choices *= self.is_preposition(word)
            for arc in range(links.starts[word - 1], links.starts[word]):
                siblings[arc + 1] = siblings[arc] + 1 + links.ranks[arc]
                children[arc + 1] = children[arc] + choices
        cdef f32* by_count = <f32*>self.reserve(BY_COUNT, arcs * COUNTS * sizeof(f32))
        cdef f32* by_sibling = <f32*>self.reserve(BY_SIBLING, siblings[arcs] * sizeof(f32))
        cdef f32* by_child = <f32*>self.reserve(BY_CHILD, children[arcs] * sizeof(f32))
        for word in range(1, links.words + 1):
            for arc in range(links.starts[word - 1], links.starts[word]):
                head = links.heads[arc]
                self.make_keys(self.by_count, head, word, NOBODY)
                for count in range(min(COUNTS, 1 + links.ranks[arc])):
                    by_count[arc * COUNTS + count] = self.total(
                        self.keys, self.by_count.count, (head < word) + 2 * count
                    )
                self.score_relatives(
                    self.by_sibling, head, word, 2 * head + (head < word), siblings + arc,
                    by_sibling,
                )
                self.score_relatives(
                    self.by_child, head, word, 2 * word + 1, children + arc, by_child
                )
        self.links.counts, self.links.siblings, self.links.children = by_count, by_sibling, by_child
        self.links.sibling_starts, self.links.child_starts = siblings, children
        return 0

    cdef void score_relatives(
        self, KeyMaker maker, int head, int word, int run, const i32* span, f32* scores
    ) noexcept nogil:
        """Fill that `span` of `scores`: with nobody as the relative, then each of the `run`."""
        cdef int choice, relative
        for choice in range(span[1] - span[0]):
            relative = self.members[self.runs[run] + choice - 1] if choice else NOBODY
            self.make_keys(maker, head, word, relative)
            scores[span[0] + choice] = self.total(self.keys, maker.count, head < word)

    cdef inline void make_keys(self, KeyMaker maker, int head, int word, int other) noexcept nogil:
        cdef i32[3] roles = [head, word, other]
        maker.make(self.words, roles, self.keys)

    cdef inline f32 total(self, const u32* keys, int count, u32 salt) noexcept nogil:
        """Most keys have no weight. The sieve drops those without a branch to mispredict."""
        cdef u32 passed[SIEVED]
        cdef const u8* sieve = &self.sieve[0]
        cdef u32 mask = self.sieve.shape[0] - 1, key
        cdef f32 total = 0
        cdef int t, place, found
        while count > 0:
            found = 0
            for t in range(min(count, <int>SIEVED)):
                key = passed[found] = keys[t] ^ salt
                found += sieve[key >> 3 & mask] >> (key & 7) & 1
            for t in range(found):
                place = self.index.position(passed[t])
                if place >= 0:
                    total += self.weights[place]
            keys, count = keys + <int>SIEVED, count - SIEVED
        return total

    cdef bint is_preposition(self, int word) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.prepositions.shape[0]):
            if self.prepositions[i] == atom_of(self.words, word, UPOS):
                return True
        return False


cdef class Linking(Stage):
    """Prunes and decodes, into `found_head`."""

    cdef Pruning pruning
    cdef LinkDecoder decoder

    def __init__(self, Pruning pruning not None, LinkDecoder decoder not None):
        self.pruning, self.decoder = pruning, decoder

    cdef int apply(self, Words words) except -1 nogil:
        cdef i32[2] offsets = [0, words.count]
        cdef int word
        self.pruning.run(Sentences(words.atoms, &offsets[0], 1, words.stride), NULL, NULL)
        cdef Kept kept = self.pruning.kept
        self.decoder.solve(words, kept.starts, kept.heads, NULL, kept.backbone)
        for word in range(words.count):
            row_of(words, word + 1)[FOUND_HEAD] = kept.backbone[word]
        return 0

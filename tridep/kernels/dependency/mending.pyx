"""The last stage of a parse: a tree that breaks a rule gives way to the best one that does not.

A tree's loss is what its arcs, labels and tags score less than the parser's own, in logits. The
search climbs from the parser's tree, one breach at a time. For each word in the breach it tries the
decoder's best tree without that word's arc. Where much is at stake, it also tries `moves` that
need no decoder. Each tree gets its best labels and tags.
"""

cimport cython

from libc.math cimport INFINITY
from libc.string cimport memcpy

from tridep.kernels.atoms cimport FOUND_HEAD
from tridep.kernels.decoders.climbing cimport tree_score
from tridep.kernels.decoders.moves cimport heir_of, is_tree, uncrossed_head
from tridep.kernels.decoders.pieces cimport LONGEST_WHOLE
from tridep.kernels.dependency.checking cimport Bans, Role
from tridep.kernels.dependency.graph cimport Attaching, Decoder
from tridep.kernels.dependency.labelling cimport Labelling
from tridep.kernels.dependency.relabelling cimport Relabeller, RuleTable, Verdict
from tridep.kernels.keys cimport Words, atom_of, row_of
from tridep.kernels.stages cimport Sentences, Stage, words_of
from tridep.kernels.types cimport f32, i16, i32

cdef enum:
    SWEEPS = 3
    # The words of all the trees tried for a sentence. Then only a breach that is dear gets moves.
    TRIAL_WORDS = 1000

cdef enum:  # scratch buffers, after that of `moves`
    PARSED = 1
    HEADS, VERDICTS

cdef f32 MOVE = 10  # the loss of a change that no decoder has scored
cdef f32 DEAR = 2 * MOVE

# Heads and verdicts are indexed from word 1. The `loss` includes that of the `arcs`.
cdef struct Tree:
    i32* heads
    Verdict* verdicts
    f32 arcs, loss


@cython.final
cdef class Mending(Stage):
    """Follows `labelling`, and any `attaching`, on the same batch.

    The other arguments make it a stage for one batch, with the `heads` that were given or -1, and
    the roles of the `labels` and `tags` that were.
    """

    cdef Relabeller relabeller
    cdef Attaching attaching
    cdef const i32[::1] given_heads
    cdef const Bans[:, ::1] given_labels, given_tags
    cdef Labelling labelling
    cdef Sentences batch
    cdef Py_ssize_t sentence, row
    cdef Words words
    cdef i32* parsed
    cdef f32 parsed_score  # the decoder's, or infinity until it has turned to this sentence
    cdef Tree current, best, trial
    cdef bint has_crossing
    cdef int trials  # that are left

    def __init__(
        self, RuleTable table not None, Labelling labelling not None, Attaching attaching, heads,
        labels, tags,
    ):
        self.relabeller = Relabeller(table, labelling)
        self.labelling, self.attaching = labelling, attaching
        self.given_heads, self.given_labels, self.given_tags = heads, labels, tags

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t sentence
        cdef int word
        for sentence in range(batch.count):
            self.words = self.relabeller.words = words_of(batch, sentence)
            self.batch, self.sentence, self.row = batch, sentence, batch.offsets[sentence]
            if self.given_labels is not None:
                self.relabeller.given_labels = <const Role*>&self.given_labels[self.row, 0] - 1
            if self.given_tags is not None:
                self.relabeller.given_tags = <const Role*>&self.given_tags[self.row, 0] - 1
            self.parsed = <i32*>self.reserve(PARSED, (self.words.count + 1) * sizeof(i32))
            self.parsed[0] = 0
            for word in range(1, self.words.count + 1):
                self.parsed[word] = atom_of(self.words, word, FOUND_HEAD)
            if not self.relabeller.obeys(self.parsed):
                self.mend()
        return 0

    cdef int mend(self) except -1 nogil:
        cdef int size = self.words.count + 1, word, _sweep
        cdef f32 before
        cdef i32* heads = <i32*>self.reserve(HEADS, 3 * size * sizeof(i32))
        cdef Verdict* verdicts = <Verdict*>self.reserve(VERDICTS, 3 * size * sizeof(Verdict))
        self.has_crossing = not self.relabeller.checker.is_projective
        memcpy(heads, self.parsed, size * sizeof(i32))
        cdef const i16* scores = self.labelling.scores + self.row * self.labelling.scorer.width
        self.current = Tree(heads, verdicts, 0, 0)
        self.current.loss = self.relabeller.solve(heads, heads, scores, INFINITY, verdicts)
        self.best = Tree(heads + size, verdicts + size, 0, 0)
        self.trial = Tree(heads + 2 * size, verdicts + 2 * size, 0, 0)
        self.parsed_score, self.trials = INFINITY, TRIAL_WORDS // size
        for _sweep in range(SWEEPS):
            before = self.current.loss
            for word in range(1, size):
                while self.improve(word):
                    self.current, self.best = self.best, self.current
            if not DEAR < self.current.loss < before:
                break
        self.relabeller.write(self.current.heads, self.current.verdicts)
        return 0

    cdef bint improve(self, int word) except -1 nogil:
        """Whether other heads mend any breach of the word's for less, in the tree `best`."""
        cdef const Verdict* verdicts = self.current.verdicts
        cdef int other = verdicts[word].accomplice
        cdef f32 stake = verdicts[word].choice.loss + (verdicts[other].choice.loss if other else 0)
        self.best.loss = self.current.loss
        if verdicts[word].breach and self.trials > 0 or stake > DEAR:
            self.try_heads(word, stake)
            if other:
                self.try_heads(other, stake)
        return self.best.loss < self.current.loss

    cdef int try_heads(self, int word, f32 stake) except -1 nogil:
        """`stake` is the most that another head can save."""
        if self.attaching is not None and self.words.count <= LONGEST_WHOLE:
            if self.trials > 0 and self.current.heads[word] == self.parsed[word]:
                self.try_rival(self.attaching.decoder, word, stake)
        if stake > MOVE:
            self.try_moving(word)
            self.try_as_leaf(word)
        return 0

    cdef int try_rival(self, Decoder decoder, int word, f32 stake) except -1 nogil:
        """Make the changes by which the decoder would do without the word's arc."""
        cdef i32* heads = self.trial.heads
        cdef int head = self.parsed[word], other
        cdef f32 logit = self.attaching.logit
        if self.parsed_score == INFINITY:
            self.attaching.reopen(self.batch, self.sentence)
            decoder.chart.choose(self.parsed + 1)
            self.parsed_score = tree_score(decoder.chart)
        if decoder.lead_of(word, head) / logit > stake:
            return 0
        self.trials -= 1
        cdef f32 score = decoder.decode_without(word, head, self.has_crossing, heads + 1)
        cdef f32 loss = max(self.parsed_score - score, 0) / logit
        if loss < stake:
            for other in range(self.words.count + 1):
                if other == 0 or heads[other] == self.parsed[other]:
                    heads[other] = self.current.heads[other]
            if is_tree(heads, self.words.count):
                self.weigh(loss)
        return 0

    cdef int try_moving(self, int word) except -1 nogil:
        cdef int head = uncrossed_head(self, self.current.heads, self.words.count, word)
        memcpy(self.trial.heads, self.current.heads, (self.words.count + 1) * sizeof(i32))
        self.trial.heads[word] = head
        return self.weigh(MOVE) if head else 0

    cdef int try_as_leaf(self, int word) except -1 nogil:
        """Its dependents go to its head, or one of them takes its place and heads the others."""
        cdef const i32* heads = self.current.heads
        cdef int heir = heir_of(self, heads, self.words.count, word), other
        if heir and heads[word]:
            for other in range(self.words.count + 1):
                self.trial.heads[other] = heads[word] if heads[other] == word else heads[other]
            self.weigh(MOVE)
        if heir:
            for other in range(self.words.count + 1):
                self.trial.heads[other] = heir if word in (other, heads[other]) else heads[other]
            self.trial.heads[heir] = heads[word]
            self.weigh(MOVE)
        return 0

    cdef int weigh(self, f32 loss) except -1 nogil:
        """Label the tree `trial`, whose arcs lose this much more than the current ones."""
        cdef f32 arcs = self.current.arcs + loss, bound = self.best.loss - arcs
        cdef int word
        if bound <= 0:
            return 0
        for word in range(self.words.count if self.given_heads is not None else 0):
            if self.given_heads[self.row + word] not in (-1, self.trial.heads[word + 1]):
                return 0
        self.trials -= 1
        for word in range(1, self.words.count + 1):
            row_of(self.words, word)[FOUND_HEAD] = self.trial.heads[word]
        loss = self.relabeller.solve(
            self.trial.heads, self.parsed, self.labelling.score(self.words), bound,
            self.trial.verdicts,
        )
        if loss < bound:
            self.trial.arcs, self.trial.loss = arcs, arcs + loss
            self.best, self.trial = self.trial, self.best
        return 0

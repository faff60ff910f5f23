"""The pruner: a softmax over each word's heads, which keeps the likely ones."""

import numpy as np

from libc.math cimport INFINITY, expf, sqrtf

from tridep.kernels.decoders.eisner cimport best_projective, max_marginals
from tridep.kernels.decoders.pieces cimport LONGEST_WHOLE, best_in_pieces
from tridep.kernels.keys cimport Words, sentence_at
from tridep.kernels.decoders.chu_liu_edmonds cimport best_spanning
from tridep.kernels.stages cimport sentences_of, words_of
from tridep.kernels.types cimport u32

cdef enum:
    REACH = 128  # of a kept arc, unless the backbone needs it; this bounds the chart
    SCORES = 3  # scratch buffers, after the decoders'
    TREE, STARTS, HEADS, KEPT_SCORES, BACKBONE, MERITS

cdef f32 NEGLIGIBLE_GRADIENT = 0.01
cdef f32 OUT_OF_REACH = -30  # logits
cdef f32 CROSSING_HANDICAP = 1.5  # in logits, for an arc that no good projective tree has


cdef class Pruning(Scratch):
    """Keeps each word's `most` best heads within `margin` of the best, and a backbone tree.

    An arc is as good as the best projective tree that has it, or else as its own score less a
    handicap. The backbone is the pruner's own best tree, so the kept arcs always hold one.
    """

    def __init__(self, Scorer scorer not None, int most, f32 margin):
        self.scorer, self.most, self.margin = scorer, most, margin

    def prune(
        self, const u32[:, ::1] atoms, const i32[::1] offsets, const i32[::1] given=None,
        const i32[::1] extra=None,
    ):
        """The arrays of `Kept`. `extra` heads are kept as well.

        The backbone is projective unless the `given` heads, binding where not -1, rule that out.
        """
        cdef Py_ssize_t words = atoms.shape[0]
        cdef const i32* binding = NULL if given is None or not words else <i32*>&given[0]
        cdef const i32* added = NULL if extra is None or not words else <i32*>&extra[0]
        with nogil:
            self.run(sentences_of(atoms, offsets), binding, added)
        return (
            copied(self.kept.starts, words + 1, np.int32),
            copied(self.kept.heads, self.kept.starts[words], np.int32),
            copied(self.kept.scores, self.kept.starts[words], np.float32),
            copied(self.kept.backbone, words, np.int32),
        )

    cdef int run(self, Sentences batch, const i32* given, const i32* extra) except -1 nogil:
        """Fill `kept`."""
        cdef Py_ssize_t sentence, row
        self.make_room(batch.offsets[batch.count])
        for sentence in range(batch.count):
            row = batch.offsets[sentence]
            prune_sentence(
                self, words_of(batch, sentence), row, given + row if given else NULL,
                extra + row if extra else NULL,
            )
        return 0

    cdef int make_room(self, Py_ssize_t words) except -1 nogil:
        self.kept = Kept(
            <i32*>self.reserve(STARTS, (words + 1) * sizeof(i32)),
            <i32*>self.reserve(HEADS, words * (self.most + 2) * sizeof(i32)),
            <f32*>self.reserve(KEPT_SCORES, words * (self.most + 2) * sizeof(f32)),
            <i32*>self.reserve(BACKBONE, words * sizeof(i32)),
        )
        self.kept.starts[0] = 0
        return 0

    cdef void keep(
        self, Py_ssize_t row, int word, int size, const f32* merits, const f32* scores,
        int backbone, const i32* extra,
    ) noexcept nogil:
        """The heads of one word, chosen by their `merits`."""
        cdef i32 start = self.kept.starts[row]
        cdef i32* heads = self.kept.heads + start
        cdef int i, count = best_heads(merits, size, word, self.most, self.margin, heads)
        count = also_keep(heads, count, backbone)
        if extra:
            count = also_keep(heads, count, extra[word - 1])
        for i in range(count):
            self.kept.scores[start + i] = scores[heads[i]]
        self.kept.starts[row + 1], self.kept.backbone[row] = start + count, backbone


cdef copied(const void* values, Py_ssize_t count, kind):
    return np.frombuffer(<bytearray>(<char*>values)[:4 * count], kind)


cdef int prune_sentence(
    Pruning pruning, Words words, Py_ssize_t row, const i32* given, const i32* extra
) except -1 nogil:
    cdef int size = words.count + 1, word, i
    cdef f32* scores = <f32*>pruning.reserve(SCORES, size * size * sizeof(f32))
    cdef i32* tree = <i32*>pruning.reserve(TREE, size * sizeof(i32))
    cdef f32* merits
    cdef f32 best
    pruning.scorer.load(words)
    for word in range(1, size):
        score_word(pruning.scorer, word, given[word - 1] if given else -1, scores + word * size)
    if words.count > LONGEST_WHOLE:
        merits = <f32*>pruning.reserve(MERITS, size * size * sizeof(f32))
        best = best_in_pieces(pruning, scores, words.count, tree, merits)
    else:
        best = best_projective(pruning, scores, words.count, tree)
        merits = max_marginals(pruning, scores, words.count)
    if best == -INFINITY:
        merits = scores
        best_spanning(pruning, scores, words.count, tree)
    else:
        for i in range(size, size * size):
            merits[i] = max(merits[i] - best, scores[i] - CROSSING_HANDICAP)
    for word in range(1, size):
        i = word * size
        pruning.keep(row + word - 1, word, size, merits + i, scores + i, tree[word], extra)
    return 0


cdef void score_word(Scorer scorer, int word, int given, f32* scores) noexcept nogil:
    """In a very long sentence, a head out of reach is a last resort that is not scored."""
    cdef int head, size = scorer.words.count + 1
    cdef int reach = REACH if scorer.words.count > LONGEST_WHOLE else size
    cdef int first = max(1, word - reach), last = min(size - 1, word + reach)
    if given >= 0:
        for head in range(size):
            scores[head] = 0 if head == given else -INFINITY
        return
    scorer.score_heads(word, first, last, scores)
    scores[word] = -INFINITY
    cdef f32 best = scores[0]
    for head in range(first, last + 1):
        best = max(best, scores[head])
    scores[0] -= best
    for head in range(1, size):
        scores[head] = scores[head] - best if first <= head <= last else OUT_OF_REACH


cdef int best_heads(
    const f32* scores, int size, int word, int most, f32 margin, i32* kept
) noexcept nogil:
    cdef i32 near[2 * REACH + 3]
    cdef int head, i, j, found = scores[0] >= -margin, count = 0
    near[0] = 0
    for head in range(max(1, word - REACH), min(size, word + REACH + 1)):  # without a branch
        near[found] = head
        found += scores[head] >= -margin
    for j in range(found):
        i, head = count, near[j]
        while i and scores[kept[i - 1]] < scores[head]:
            kept[i] = kept[i - 1]
            i -= 1
        kept[i] = head
        count += count < most
    return count


cdef inline int also_keep(i32* kept, int count, int head) noexcept nogil:
    cdef int i
    for i in range(count):
        if kept[i] == head:
            return count
    kept[count] = head
    return count + 1


def learn_heads(
    Scorer scorer, f32[::1] weights, f32[::1] squares, const u32[:, ::1] atoms,
    const i32[::1] offsets, const i32[::1] heads, const i32[::1] order, f32 rate,
):
    """One AdaGrad step for each word with a known head, in the sentences of `order`."""
    cdef Scratch scratch = Scratch()
    cdef Py_ssize_t step
    cdef Words words
    cdef f32* scores
    cdef const u32* features
    cdef f32 total, gradient
    cdef int word, right, head, i
    cdef u32 shape
    with nogil:
        for step in range(order.shape[0]):
            words = sentence_at(atoms, offsets, order[step])
            scores = <f32*>scratch.reserve(SCORES, (words.count + 1) * sizeof(f32))
            scorer.load(words)
            for word in range(1, words.count + 1):
                right = heads[offsets[order[step]] + word - 1]
                if right < 0:
                    continue
                score_word(scorer, word, -1, scores)
                total = 0
                for head in range(words.count + 1):
                    scores[head] = expf(scores[head]) if scores[head] > -10 else 0
                    total += scores[head]
                for head in range(words.count + 1):
                    gradient = scores[head] / total - (head == right)
                    if -NEGLIGIBLE_GRADIENT < gradient < NEGLIGIBLE_GRADIENT:
                        continue
                    scorer.start_listing(1)
                    scorer.ask_arc(head, word, &shape)
                    features = scorer.stop_listing()
                    for i in range(scorer.listed_count):
                        squares[features[i]] += gradient * gradient
                        weights[features[i]] -= rate * gradient / sqrtf(squares[features[i]])

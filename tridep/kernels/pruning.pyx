"""The pruner: a softmax over each word's heads, which keeps the likely ones."""

import numpy as np

from libc.math cimport INFINITY, expf, sqrtf

from tridep.kernels.eisner cimport best_projective, max_marginals
from tridep.kernels.keys cimport Words, sentence_at
from tridep.kernels.scorer cimport Scorer
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.spanning cimport best_spanning
from tridep.kernels.types cimport f32, i32, u32

cdef enum:
    REACH = 128  # of a kept arc, unless the backbone needs it; this bounds the chart
    SCORES = 3  # scratch buffers, after the decoders'
    TREE

cdef f32 NEGLIGIBLE_GRADIENT = 0.01
cdef f32 CROSSING_HANDICAP = 1.5  # in logits, for an arc that no good projective tree has


def prune(
    Scorer scorer, const u32[:, ::1] atoms, const i32[::1] offsets, int most, f32 margin,
    const i32[::1] given=None, const i32[::1] extra=None,
):
    """Keep each word's `most` best heads within `margin` of the best, and a backbone tree.

    An arc is as good as the best projective tree that has it, or else as its own score less a
    handicap. The backbone is the pruner's own best tree, so the kept arcs always hold one. It is
    projective unless the `given` heads, which are binding where not -1, rule that out.
    `extra` heads are kept as well. Returns (starts, heads, scores, backbone): word w keeps
    `heads[starts[w]:starts[w + 1]]`, with scores relative to its best head.
    """
    cdef Py_ssize_t total = atoms.shape[0], sentence, row
    arrays = (
        np.zeros(total + 1, np.int32), np.empty(total * (most + 2), np.int32),
        np.empty(total * (most + 2), np.float32), np.empty(total, np.int32),
    )
    cdef i32[::1] starts = arrays[0], heads = arrays[1], backbone = arrays[3]
    cdef f32[::1] kept_scores = arrays[2]
    cdef Scratch scratch = Scratch()
    cdef bint has_given = given is not None, has_extra = extra is not None
    cdef Words words
    cdef f32* scores
    cdef f32* merits
    cdef f32 best
    cdef i32* tree
    cdef i32* kept
    cdef int size, word, count, i
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            words = sentence_at(atoms, offsets, sentence)
            size = words.count + 1
            scores = <f32*>scratch.reserve(SCORES, size * size * sizeof(f32))
            tree = <i32*>scratch.reserve(TREE, size * sizeof(i32))
            scorer.load(words)
            for word in range(1, size):
                score_word(
                    scorer, word, given[offsets[sentence] + word - 1] if has_given else -1,
                    scores + word * size,
                )
            best = best_projective(scratch, scores, words.count, tree)
            if best == -INFINITY:
                best_spanning(scratch, scores, words.count, tree)
                merits = scores
            else:
                merits = max_marginals(scratch, scores, words.count)
                for i in range(size, size * size):
                    merits[i] = max(merits[i] - best, scores[i] - CROSSING_HANDICAP)
            for word in range(1, size):
                row = offsets[sentence] + word - 1
                kept = &heads[starts[row]]
                count = best_heads(merits + word * size, size, word, most, margin, kept)
                count = also_keep(kept, count, tree[word])
                if has_extra:
                    count = also_keep(kept, count, extra[row])
                for i in range(count):
                    kept_scores[starts[row] + i] = scores[word * size + kept[i]]
                starts[row + 1], backbone[row] = starts[row] + count, tree[word]
    return arrays[0], arrays[1][:starts[total]], arrays[2][:starts[total]], arrays[3]


cdef void score_word(Scorer scorer, int word, int given, f32* scores) noexcept nogil:
    cdef int head, size = scorer.words.count + 1
    cdef f32 best = -INFINITY
    if given >= 0:
        for head in range(size):
            scores[head] = 0 if head == given else -INFINITY
        return
    scorer.score_heads(word, scores)
    scores[word] = -INFINITY
    for head in range(size):
        best = max(best, scores[head])
    for head in range(size):
        scores[head] -= best


cdef int best_heads(
    const f32* scores, int size, int word, int most, f32 margin, i32* kept
) noexcept nogil:
    cdef int head, i, count = 0
    for head in range(size):
        if scores[head] >= -margin and (head == 0 or abs(head - word) <= REACH):
            i = count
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
                    scorer.score_arc(head, word, &shape)
                    features = scorer.stop_listing()
                    for i in range(scorer.listed_count):
                        squares[features[i]] += gradient * gradient
                        weights[features[i]] -= rate * gradient / sqrtf(squares[features[i]])

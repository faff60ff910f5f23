"""Eisner's (1996) O(n³) decoder for arc scores, with a single root."""

import numpy as np

from libc.math cimport INFINITY

from tridep.kernels.vector cimport current_ops, td_ops

# Each table is indexed by [head][other end]. `ends` is `complete` transposed, so that
# every maximum runs over two contiguous rows.
cdef struct Spans:
    f32* complete
    f32* ends
    f32* incomplete
    int size


def eisner(const f32[:, ::1] scores):
    """The heads of the best projective tree and its score, or minus infinity if there is none.

    `scores[d, h]` is the score of the arc from h to d; row 0 is unused.
    """
    result = np.zeros(scores.shape[0], np.int32)
    cdef i32[::1] heads = result
    cdef Scratch scratch = Scratch()
    cdef f32 score
    with nogil:
        score = best_projective(scratch, &scores[0, 0], scores.shape[0] - 1, &heads[0])
    return result[1:], score


cdef f32 best_projective(Scratch scratch, const f32* scores, int n, i32* heads) except? 0 nogil:
    """Write `heads[1..n]`. Uses scratch buffer 0."""
    cdef int size = n + 1, width, i, j, root = 1
    cdef f32* complete = <f32*>scratch.reserve(0, 3 * sizeof(f32) * size * size)
    cdef f32* ends = complete + size * size
    cdef f32* incomplete = ends + size * size
    cdef const td_ops* ops = current_ops()
    cdef f32 value, best = -INFINITY
    cdef int left, right
    for i in range(1, size):
        complete[i * size + i] = ends[i * size + i] = 0
    for width in range(1, n):
        for i in range(1, size - width):
            j = i + width
            left, right = i * size, j * size
            value = ops.max_sum(complete + left + i, complete + right + i + 1, width)
            incomplete[left + j] = value + scores[right + i]
            incomplete[right + i] = value + scores[left + j]
        for i in range(1, size - width):
            j = i + width
            left, right = i * size, j * size
            value = ops.max_sum(incomplete + left + i + 1, ends + right + i + 1, width)
            complete[left + j] = ends[right + i] = value
            value = ops.max_sum(incomplete + right + i, ends + left + i, width)
            complete[right + i] = ends[left + j] = value
    for i in range(1, size):
        value = scores[i * size] + complete[i * size + 1] + complete[i * size + n]
        if value > best:
            best, root = value, i
    cdef Spans spans = Spans(complete, ends, incomplete, size)
    heads[root] = 0
    trace(&spans, root, 1, heads)
    trace(&spans, root, n, heads)
    return best


cdef inline int best_split(const f32* left, const f32* right, int count) noexcept nogil:
    cdef int i, split = 0
    for i in range(1, count):
        if left[i] + right[i] > left[split] + right[split]:
            split = i
    return split


cdef void trace(const Spans* spans, int head, int end, i32* heads) noexcept nogil:
    """Recover the arcs of the complete span from `head` to `end`."""
    cdef int start, child, i, j, split, size = spans.size
    while head != end:
        start = head + 1 if head < end else end
        child = start + best_split(
            spans.incomplete + head * size + start, spans.ends + end * size + start, abs(end - head)
        )
        heads[child] = head
        i, j = min(head, child), max(head, child)
        split = i + best_split(
            spans.complete + i * size + i, spans.complete + j * size + i + 1, j - i
        )
        trace(spans, i, split, heads)
        trace(spans, j, split + 1, heads)
        head = child

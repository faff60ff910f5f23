"""Eisner's (1996) O(n³) decoder for arc scores, with a single root."""

import numpy as np

from libc.math cimport INFINITY

from tridep.kernels.cpu cimport current_ops, td_ops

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


cdef f32 best_projective(
    Scratch scratch, const f32* scores, int n, i32* heads
) except? FAILED nogil:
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


cdef f32* max_marginals(Scratch scratch, const f32* scores, int n) except NULL nogil:
    """After `best_projective`: the score of the best projective tree with each arc, as [d][h].

    This is the outside pass. Each table is also kept transposed. Uses scratch buffer 1.
    """
    cdef int size = n + 1, area = size * size, width, i, j, left, right, after
    cdef const f32* complete = <f32*>scratch.buffers[0]
    cdef const f32* ends = complete + area
    cdef const f32* incomplete = ends + area
    cdef f32* marginals = <f32*>scratch.reserve(1, 5 * sizeof(f32) * area)
    cdef f32* around = marginals + area  # outside a complete span
    cdef f32* around_ends = around + area
    cdef f32* around_pair = around_ends + area  # outside the two halves under an arc
    cdef f32* arriving = around_pair + area  # `incomplete` transposed
    cdef const td_ops* ops = current_ops()
    cdef f32 value, forward, backward
    for i in range(1, size):
        left = i * size
        marginals[left] = scores[left] + complete[left + 1] + complete[left + n]
        marginals[left + i] = -INFINITY
        for j in range(1, size):
            arriving[left + j] = incomplete[j * size + i] if i != j else -INFINITY
    for width in range(n - 1, 0, -1):
        for i in range(1, size - width):
            j = i + width
            left, right, after = i * size, j * size, n - j
            if after:
                value = ops.max_sum(around_pair + left + j + 1, ends + right + size + j + 1, after)
            else:
                value = scores[left] + complete[left + 1]
            value = max(value, ops.max_sum(around_ends + right + 1, arriving + left + 1, i - 1))
            around[left + j] = around_ends[right + i] = value
            if i > 1:
                value = ops.max_sum(around_pair + right + 1, ends + left - size + 1, i - 1)
            else:
                value = scores[right] + complete[right + n]
            value = max(
                value, ops.max_sum(around_ends + left + j + 1, arriving + right + j + 1, after)
            )
            around[right + i] = around_ends[left + j] = value
        for i in range(1, size - width):
            j = i + width
            left, right = i * size, j * size
            forward = ops.max_sum(around + left + j, complete + right + j, size - j)
            backward = ops.max_sum(around + right + 1, complete + left + 1, i)
            marginals[right + i] = forward + incomplete[left + j]
            marginals[left + j] = backward + incomplete[right + i]
            around_pair[left + j] = around_pair[right + i] = max(
                forward + scores[right + i], backward + scores[left + j]
            )
    return marginals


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

# distutils: depends = csrc/linear/span_loops.h
"""Eisner's (1996) O(n³) decoder for arc scores, with a single root.

With j = i + w, and `right` for a span whose head is word i:

    halves(i, j)     = max over i <= k < j of right(i, k) + left(k + 1, j)
    open_right(i, j) = halves(i, j) + score(i -> j)
    right(i, j)      = max over i < k <= j of open_right(i, k) + right(k, j)

The spans whose head is word j mirror these.
"""

import numpy as np

from libc.math cimport INFINITY

from tridep.kernels.cpu cimport current_path, td_path

cdef extern from "linear/span_loops.h" nogil:
    enum: LANES, TD_SPAN_TABLES
    ctypedef struct td_spans:
        f32* arc_right
        f32* arc_left
        f32* open_right
        f32* open_left
        f32* right
        f32* left
        f32* around_right
        f32* around_left
        f32* around_halves
        Py_ssize_t n, stride
    void td_inside(td_path path, const td_spans* spans)
    void td_outside(td_path path, const td_spans* spans)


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


def is_projective(const i32[::1] heads):
    """Whether these heads of the words from 1 on make a tree that `eisner` could give."""
    return is_projective_tree(&heads[0] - 1, heads.shape[0])


cdef bint is_projective_tree(const i32* heads, int n) noexcept nogil:
    """`heads[1..n]` may hold any numbers from 0 to n."""
    cdef int word, head, low, high, inner, steps, roots = 0
    for word in range(1, n + 1):
        head, steps = heads[word], 0
        low, high = min(word, head), max(word, head)
        roots += head == 0
        for inner in range(low + 1, high):
            if not low <= heads[inner] <= high:
                return False
        while head > word and steps < n:  # a cycle shows from its first word
            head, steps = heads[head], steps + 1
        if head >= word:
            return False
    return roots == 1


cdef f32 best_projective(
    Scratch scratch, const f32* scores, int n, i32* heads
) except? FAILED nogil:
    """Write `heads[1..n]`. Uses scratch buffer 0."""
    cdef td_spans s
    lay_out(&s, scratch, n)
    cdef Py_ssize_t size = n + 1, i, w, root = 1
    cdef f32 value, best = -INFINITY
    for i in range(s.around_right - s.arc_right):
        s.arc_right[i] = -INFINITY
    for i in range(1, size):
        s.right[i] = s.left[i] = 0
        for w in range(1, size - i):
            s.arc_right[w * s.stride + i] = scores[(i + w) * size + i]
            s.arc_left[w * s.stride + i] = scores[i * size + i + w]
    td_inside(current_path(), &s)
    for i in range(1, size):
        value = scores[i * size] + span(&s, i, 1) + span(&s, i, n)
        if value > best:
            best, root = value, i
    heads[root] = 0
    trace(&s, root, 1, heads)
    trace(&s, root, n, heads)
    return best


cdef f32* max_marginals(Scratch scratch, const f32* scores, int n) except NULL nogil:
    """After `best_projective`: the score of the best projective tree with each arc, as [d][h].

    This is the outside pass. Uses scratch buffer 1.
    """
    cdef td_spans s
    lay_out(&s, scratch, n)
    cdef Py_ssize_t size = n + 1, i, w
    cdef f32* marginals = <f32*>scratch.reserve(1, sizeof(f32) * size * size)
    for i in range(3 * n * s.stride):
        s.around_right[i] = -INFINITY
    for i in range(1, size):
        s.around_right[(n - i) * s.stride + i] = scores[i * size] + span(&s, i, 1)
        s.around_left[(i - 1) * s.stride + 1] = scores[i * size] + span(&s, i, n)
    td_outside(current_path(), &s)
    for i in range(1, size):
        marginals[i * size] = scores[i * size] + span(&s, i, 1) + span(&s, i, n)
        marginals[i * size + i] = -INFINITY
        for w in range(1, size - i):
            marginals[(i + w) * size + i] = s.arc_right[w * s.stride + i]
            marginals[i * size + i + w] = s.arc_left[w * s.stride + i]
    return marginals


cdef inline int lay_out(td_spans* s, Scratch scratch, int n) except -1 nogil:
    cdef Py_ssize_t stride = n + 1 + LANES, area = n * stride
    cdef f32* at = <f32*>scratch.reserve(0, TD_SPAN_TABLES * area * sizeof(f32))
    s[0] = td_spans(
        at, at + area, at + 2 * area, at + 3 * area, at + 4 * area, at + 5 * area, at + 6 * area,
        at + 7 * area, at + 8 * area, n, stride,
    )
    return 0


cdef inline f32 span(const td_spans* s, Py_ssize_t head, Py_ssize_t end) noexcept nogil:
    if head < end:
        return s.right[(end - head) * s.stride + head]
    return s.left[(head - end) * s.stride + end]


cdef inline int best_split(
    const f32* one, Py_ssize_t step, const f32* other, Py_ssize_t other_step, int count
) noexcept nogil:
    cdef int i, split = 0
    cdef f32 value, best = one[0] + other[0]
    for i in range(1, count):
        value = one[i * step] + other[i * other_step]
        split = i if value > best else split
        best = max(best, value)
    return split


cdef void trace(const td_spans* s, int head, int end, i32* heads) noexcept nogil:
    """Recover the arcs of the complete span from `head` to `end`."""
    cdef Py_ssize_t row = s.stride
    cdef int child, i, j, w, split
    while head != end:
        w = abs(end - head)
        if head < end:
            child = head + 1 + best_split(
                s.open_right + row + head, row, s.right + (w - 1) * row + head + 1, 1 - row, w
            )
        else:
            child = end + best_split(s.open_left + w * row + end, 1 - row, s.left + end, row, w)
        heads[child] = head
        i, j = min(head, child), max(head, child)
        split = i + best_split(s.right + i, row, s.left + (j - i - 1) * row + i + 1, 1 - row, j - i)
        trace(s, i, split, heads)
        trace(s, j, split + 1, heads)
        head = child

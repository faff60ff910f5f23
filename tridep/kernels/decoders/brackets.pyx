"""CKY over unlabelled spans (Stern, Andreas and Klein 2017), in O(n³).

best[i, j] = max(0, gain[i, j]) + the most of best[i, k] + best[k, j], over i < k < j
"""

import numpy as np

cdef enum:  # scratch buffers, after those of a caller
    BEST = 16
    STACK


def cky(const i32[:, ::1] gains):
    cdef int n = gains.shape[0] - 1
    result = np.empty((2 * n, 2), np.int32)
    cdef i32[:, ::1] out = result
    return result[:best_brackets(Scratch(), &gains[0, 0], n, <Bracket*>&out[0, 0])]


cdef int best_brackets(Scratch scratch, const i32* gains, int n, Bracket* out) except -1 nogil:
    """The spans that do not cross, with the greatest sum of `gains`, parents first.

    The whole sentence is always the first. Returns their number, which is below 2n.
    """
    cdef Py_ssize_t size = n + 1, start, end, split, count = 0, waiting = 1
    cdef i32* best = <i32*>scratch.reserve(BEST, size * size * sizeof(i32))  # and its transpose
    cdef Bracket* stack = <Bracket*>scratch.reserve(STACK, size * sizeof(Bracket))
    cdef i32 inner
    for end in range(1, size):
        for start in range(end - 1, -1, -1):
            inner = best_split(best + start * size, best + end * size, start, end)
            inner += max(gains[start * size + end], 0)
            best[start * size + end] = best[end * size + start] = inner
    stack[0] = Bracket(0, n)
    while waiting:
        waiting -= 1
        start, end = stack[waiting].start, stack[waiting].end
        if gains[start * size + end] > 0 or not count:
            out[count] = stack[waiting]
            count += 1
        inner, split = best[start * size + end] - max(gains[start * size + end], 0), start + 1
        if inner:
            while best[start * size + split] + best[end * size + split] != inner:
                split += 1
            stack[waiting], stack[waiting + 1] = Bracket(split, end), Bracket(start, split)
            waiting += 2
    return count


cdef inline i32 best_split(
    const i32* from_start, const i32* to_end, Py_ssize_t start, Py_ssize_t end
) noexcept nogil:
    cdef i32 most = 0
    cdef Py_ssize_t split
    for split in range(start + 1, end):
        most = max(most, from_start[split] + to_end[split])
    return most

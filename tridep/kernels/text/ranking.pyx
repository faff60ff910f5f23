"""Learns to rank candidates, each with hashed features that own one weight apiece."""

from libc.math cimport expf, sqrtf

from tridep.kernels.cpu cimport td_mix
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport f32, i32, u8, u32


def learn_ranks(
    f32[::1] table, f32[::1] squares, const u32[:, ::1] keys, const i32[::1] offsets,
    const u8[::1] right, const i32[::1] order, f32 rate, f32 dropout, u32 seed,
):
    """One AdaGrad step for each example in `order`, on -log P(any right candidate)."""
    cdef Scratch scratch = Scratch()
    cdef int* kept = <int*>scratch.reserve(0, keys.shape[1] * sizeof(int))
    cdef f32* chances = <f32*>scratch.reserve(1, keys.shape[0] * sizeof(f32))
    cdef u32 slot, mask = table.shape[0] - 1, threshold = <u32>(dropout * 65536)
    cdef Py_ssize_t step, c, t, first, stop, count
    cdef f32 best, total, right_total, gradient
    with nogil:
        for step in range(order.shape[0]):
            first, stop, count = offsets[order[step]], offsets[order[step] + 1], 0
            for t in range(keys.shape[1]):
                seed += 0x9E3779B9u
                kept[count] = t
                count += (td_mix(seed) >> 16) >= threshold
            best, total, right_total = -1e30, 0, 0
            for c in range(first, stop):
                chances[c] = 0
                for t in range(count):
                    chances[c] += table[keys[c, kept[t]] & mask]
                best = max(best, chances[c])
            for c in range(first, stop):
                chances[c] = expf(max(chances[c] - best, -30))
                total += chances[c]
                right_total += chances[c] * right[c]
            for c in range(first, stop):
                gradient = chances[c] / total - right[c] * chances[c] / right_total
                for t in range(count):
                    slot = keys[c, kept[t]] & mask
                    squares[slot] += gradient * gradient
                    table[slot] -= rate * gradient / sqrtf(squares[slot])

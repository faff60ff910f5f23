# distutils: depends = csrc/legacy/lstm_loops.h csrc/cpu.h csrc/lanes.h
"""The layers of the float network of model format 1."""

import numpy as np

from libc.stddef cimport ptrdiff_t

from tridep.kernels.types cimport f32, i32, u32
from tridep.kernels.cpu cimport current_ops, current_path, td_path, td_rows

cdef extern from "legacy/lstm_loops.h" nogil:
    ctypedef struct Sweep:
        const f32* weights
        f32* gates
        f32* cells
        f32* states
        ptrdiff_t words, width, step

    void sweep_forward(td_path path, const Sweep* sweep)
    f32 lanes_dot(const f32* left, const f32* right, int count)

# A word's arc vector: its arc-dep and arc-head parts, and in each role a score
# for every binned offset.
cdef enum:
    ARC_DEP = 0
    ARC_HEAD = 64
    AS_DEPENDENT = 128
    AS_HEAD = 144
    MATCHED = 64

ARC_WIDTH = 160


def embed(const f32[:, ::1] table, const u32[:, ::1] rows):
    """For each word, the sum of its `rows` of the table."""
    result = np.empty((rows.shape[0], table.shape[1]), np.float32)
    cdef f32[:, ::1] sums = result
    cdef const u32[:, ::1] starts = np.multiply(rows, table.shape[1], dtype=np.uint32)
    cdef td_rows features = td_rows(NULL, 0xFFFFFFFFu, rows.shape[1], table.shape[1])
    cdef Py_ssize_t word
    with nogil:
        for word in range(rows.shape[0]):
            features.keys = &starts[word, 0]
            current_ops().sum_rows_f32(&table[0, 0], &features, &sums[word, 0])
    return result


def sweep(
    const f32[:, ::1] weights, f32[:, ::1] gates, f32[:, ::1] cells, f32[:, ::1] states,
    const i32[::1] offsets, bint leftward,
):
    """Run an LSTM over each sentence: see `lstm_loops.h`."""
    cdef td_path path = current_path()
    cdef Py_ssize_t sentence, row
    cdef Sweep task
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            row = offsets[sentence + 1] - 1 if leftward else offsets[sentence]
            task = Sweep(
                &weights[0, 0], &gates[row, 0], &cells[row, 0], &states[row, 0],
                offsets[sentence + 1] - offsets[sentence], cells.shape[1], -1 if leftward else 1,
            )
            sweep_forward(path, &task)


cdef inline int offset_bin(Py_ssize_t offset) noexcept nogil:
    """From 1 to 14. Bin 0 is the root's."""
    cdef Py_ssize_t size = offset if offset > 0 else -offset
    return min(size, 4) + (size > 5) + (size > 8) + (size > 14) + 7 * (offset > 0)


def score_arcs(const f32[:, ::1] vectors, const i32[::1] starts, const i32[::1] heads):
    """Row w has the heads `heads[starts[w]:starts[w + 1]]`, which are rows, or -1 for the root."""
    result = np.empty(heads.shape[0], np.float32)
    cdef f32[::1] scores = result
    cdef Py_ssize_t word, arc, head
    cdef int place
    with nogil:
        for word in range(vectors.shape[0]):
            for arc in range(starts[word], starts[word + 1]):
                head = heads[arc]
                if head < 0:
                    scores[arc] = vectors[word, AS_DEPENDENT]
                    continue
                place = offset_bin(head - word)
                scores[arc] = (
                    lanes_dot(&vectors[word, ARC_DEP], &vectors[head, ARC_HEAD], MATCHED)
                    + vectors[word, AS_DEPENDENT + place] + vectors[head, AS_HEAD + place]
                )
    return result

# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/cell_loops.h
"""The steps of a network's training that NumPy does slowly. Its products are left to BLAS."""

import numpy as np

from libc.math cimport expf, sqrtf

from tridep.kernels.cpu cimport current_path
from tridep.kernels.neural.loops cimport step_back, step_cells
from tridep.kernels.types cimport f32, i32


def step_lstm(f32[:, ::1] gates, f32[:, ::1] cells, f32[:, ::1] states):
    """One step for a row of each sentence: see `cell_forward`."""
    step_cells(
        current_path(), &gates[0, 0], &cells[0, 0], &states[0, 0], gates.shape[0], cells.shape[1]
    )


def step_lstm_back(
    f32[:, ::1] gates, const f32[:, ::1] before, const f32[:, ::1] state_gradients,
    f32[:, ::1] cell_gradients, f32[::1] spare,
):
    """See `cell_backward`."""
    step_back(
        current_path(), &gates[0, 0], &before[0, 0], &state_gradients[0, 0], &cell_gradients[0, 0],
        &spare[0], gates.shape[0], before.shape[1],
    )


def sum_embeddings(const f32[:, ::1] table, const i32[:, ::1] rows):
    """For each word, the sum of its `rows` of the table, but for those that are -1."""
    result = np.zeros((rows.shape[0], table.shape[1]), np.float32)
    cdef f32[:, ::1] sums = result
    cdef Py_ssize_t word, t
    with nogil:
        for word in range(rows.shape[0]):
            for t in range(rows.shape[1]):
                if rows[word, t] >= 0:
                    add(&sums[word, 0], &table[rows[word, t], 0], 1, table.shape[1])
    return result


def learn_embeddings(
    f32[:, ::1] table, f32[::1] squares, const i32[:, ::1] rows, const f32[:, ::1] gradients,
    const f32[::1] sizes, f32 rate,
):
    """An AdaGrad step for each word, with one sum of squares for a row."""
    cdef Py_ssize_t word, t, row
    with nogil:
        for word in range(rows.shape[0]):
            for t in range(rows.shape[1]):
                row = rows[word, t]
                if row >= 0:
                    squares[row] += sizes[word]
                    add(
                        &table[row, 0], &gradients[word, 0], -rate / sqrtf(squares[row]),
                        table.shape[1],
                    )


cdef inline void add(f32* sums, const f32* row, f32 factor, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(width):
        sums[i] += factor * row[i]


def softmax_gradient(
    const f32[:, :] logits, const i32[::1] groups, const i32[:, ::1] right, f32[:, :] out
):
    """The gradient of a softmax over each group of columns. A `right` class of -1 gives none."""
    cdef Py_ssize_t word, g, c
    cdef f32 peak, total
    with nogil:
        for word in range(logits.shape[0]):
            for g in range(right.shape[1]):
                if right[word, g] < 0:
                    continue
                peak, total = logits[word, groups[g]], 0
                for c in range(groups[g], groups[g + 1]):
                    peak = max(peak, logits[word, c])
                for c in range(groups[g], groups[g + 1]):
                    out[word, c] = expf(logits[word, c] - peak) * (logits[word, c] > peak - 12)
                    total += out[word, c]
                for c in range(groups[g], groups[g + 1]):
                    out[word, c] /= total
                out[word, right[word, g]] -= 1

# distutils: depends = csrc/neural/rounding_loops.h csrc/neural/learning_loops.h
"""The steps of a network's training that NumPy does slowly."""

import numpy as np

from libc.math cimport expf, logf, sqrtf
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint16_t
from libc.string cimport memcpy

from tridep.kernels.cpu cimport current_path, td_path
from tridep.kernels.neural.loops cimport round_row
from tridep.kernels.neural.products cimport Quantised
from tridep.kernels.types cimport f32, f64, i32, u8, u32

cdef extern from "neural/learning_loops.h" nogil:
    void step_forward(td_path, f32* gates, f32* cell, f32* state, ptrdiff_t size, int count)
    void step_back(td_path, f32*, const f32*, const f32*, f32* of_cell, ptrdiff_t size, int count)
    void drop(td_path, const f32* values, ptrdiff_t count, f32 share, u32 seed, f32* out)
    void descend(td_path, f32*, const f32*, f32*, f32*, ptrdiff_t count, f32 rate, f32 kept)
    void standardise(td_path, const uint16_t*, const f32*, const f32*, ptrdiff_t width, f32* out)
    void add_scaled(td_path, f32* sums, const f32* row, f32 factor, ptrdiff_t width)

cdef f32 NEGLIGIBLE_LOGIT = 10  # below the best


def run_lstm(
    const f32[:, ::1] inputs, Quantised loop not None, const i32[:, ::1] steps,
    const f32[:, ::1] kept,
):
    """For each word: its state, its gates, and the state as kept and the cell that it began with.

    `inputs` is the words' share of the gates. A step is a first row and a count of rows.
    """
    cdef Py_ssize_t size = kept.shape[1], width = inputs.shape[1], step, first, count, r, i
    results = [np.empty((inputs.shape[0], n), np.float32) for n in (size, width, size, size)]
    cdef f32[:, ::1] states = results[0], gates = results[1]
    cdef f32[:, ::1] earlier_states = results[2], earlier_cells = results[3]
    cdef f32[:, ::1] state = np.zeros_like(kept), cell = np.zeros_like(kept)
    cdef u8[:, ::1] levels = np.empty_like(kept, np.uint8)
    cdef f32[::1] units = np.empty(kept.shape[0], np.float32)
    cdef td_path path = current_path()
    with nogil:
        for step in range(steps.shape[0]):
            first, count = steps[step, 0], steps[step, 1]
            memcpy(&earlier_cells[first, 0], &cell[0, 0], count * size * sizeof(f32))
            for r in range(count):
                for i in range(size):
                    earlier_states[first + r, i] = state[r, i] * kept[r, i]
                round_row(path, &earlier_states[first + r, 0], size, &levels[r, 0], &units[r])
            loop.multiply(
                &levels[0, 0], &units[0], count, &inputs[first, 0], width, &gates[first, 0]
            )
            for r in range(count):
                step_forward(
                    path, &gates[first + r, 0], &cell[r, 0], &state[r, 0], size, width // size
                )
            memcpy(&states[first, 0], &state[0, 0], count * size * sizeof(f32))
    return results


def run_lstm_back(
    const f32[:, :] of_states, Quantised transposed not None, const i32[:, ::1] steps,
    const f32[:, ::1] kept, f32[:, ::1] gates, const f32[:, ::1] earlier_cells,
):
    """Leaves in `gates` the gradient of their inputs."""
    cdef Py_ssize_t size = kept.shape[1], width = gates.shape[1], step, first, count, r, i
    cdef f32[:, ::1] of_state = np.zeros_like(kept), of_cell = np.zeros_like(kept)
    cdef u8[:, ::1] levels = np.empty((kept.shape[0], width), np.uint8)
    cdef f32[::1] units = np.empty(kept.shape[0], np.float32)
    cdef td_path path = current_path()
    cdef const f32* above
    with nogil:
        for step in reversed(range(steps.shape[0])):
            first, count = steps[step, 0], steps[step, 1]
            for r in range(count):
                above = &of_states[first + r, 0]
                for i in range(size):
                    of_state[r, i] = of_state[r, i] * kept[r, i] + above[i]
                step_back(
                    path, &gates[first + r, 0], &earlier_cells[first + r, 0], &of_state[r, 0],
                    &of_cell[r, 0], size, width // size,
                )
                round_row(path, &gates[first + r, 0], width, &levels[r, 0], &units[r])
            transposed.multiply(
                &levels[0, 0], &units[0], count, transposed.layer.biases, 0, &of_state[0, 0]
            )


def dropped(const f32[:, ::1] values, f32 share, u32 seed):
    """The values with about this share at 0, and the rest raised to make up for them."""
    result = np.empty_like(values)
    cdef f32[:, ::1] out = result
    cdef Py_ssize_t count = values.shape[0] * values.shape[1]
    with nogil:
        drop(current_path(), &values[0, 0], count, share, seed, &out[0, 0])
    return result


def standardised(table, const i32[::1] rows, const f32[::1] means, const f32[::1] factors):
    """`(table[rows] - means) * factors`, for a table in half precision."""
    cdef const uint16_t[:, ::1] halves = table.view(np.uint16)
    cdef Py_ssize_t width = halves.shape[1], i
    result = np.empty((rows.shape[0], width), np.float32)
    cdef f32[:, ::1] out = result
    with nogil:
        for i in range(rows.shape[0]):
            standardise(
                current_path(), &halves[rows[i], 0], &means[0], &factors[0], width, &out[i, 0]
            )
    return result


def step_adam(
    f32[::1] values, const f32[::1] gradient, f32[::1] means, f32[::1] squares, f32 rate, f32 kept
):
    """See `descend`."""
    with nogil:
        descend(
            current_path(), &values[0], &gradient[0], &means[0], &squares[0], values.shape[0], rate,
            kept,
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


def add_rows(f32[:, :] sums, const i32[::1] rows, const f32[:, ::1] values):
    """`np.add.at(sums, rows, values)`, many times as fast. Each row of `sums` is contiguous."""
    cdef Py_ssize_t i
    for i in range(rows.shape[0]):
        add(&sums[rows[i], 0], &values[i, 0], 1, values.shape[1])


cdef inline void add(f32* sums, const f32* row, f32 factor, Py_ssize_t width) noexcept nogil:
    add_scaled(current_path(), sums, row, factor, width)


def cross_entropy(const f32[:, ::1] logits, const i32[::1] groups, const i32[:, ::1] right):
    """The loss of a softmax over each group of columns, and its gradient. -1 is not known."""
    result = np.zeros_like(logits)
    cdef f32[:, ::1] out = result
    cdef Py_ssize_t word, g, c
    cdef f32 peak, total
    cdef f64 loss = 0
    cdef const f32* own
    cdef f32* row
    with nogil:
        for word in range(logits.shape[0]):
            own, row = &logits[word, 0], &out[word, 0]
            for g in range(right.shape[1]):
                if right[word, g] < 0:
                    continue
                peak, total = own[groups[g]], 0
                for c in range(groups[g], groups[g + 1]):
                    peak = max(peak, own[c])
                for c in range(groups[g], groups[g + 1]):
                    if own[c] > peak - NEGLIGIBLE_LOGIT:
                        row[c] = expf(own[c] - peak) if own[c] < peak else 1
                        total += row[c]
                for c in range(groups[g], groups[g + 1]):
                    row[c] /= total
                row[right[word, g]] -= 1
                loss += logf(total) + peak - own[right[word, g]]
    return loss, result

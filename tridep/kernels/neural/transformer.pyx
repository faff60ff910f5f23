# distutils: depends = csrc/neural/cell_loops.h csrc/neural/transformer_loops.h
"""The layers of a BERT, with quantised products.

Each row is quantised on its own scale, and attention sees one window at a time. So its result
depends on neither its batch nor the CPU.
"""

cimport cython

import numpy as np

from libc.math cimport sqrtf
from libc.stddef cimport ptrdiff_t
from libc.string cimport memcpy, memset

from tridep.kernels.cpu cimport current_path, td_path
from tridep.kernels.neural.floats cimport multiply_floats
from tridep.kernels.neural.loops cimport round_row
from tridep.kernels.neural.products cimport Quantised
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport f32, i32, u8

cdef extern from "neural/transformer_loops.h" nogil:
    enum: STRIPE, TURNS
    void rotate(td_path, const f32* row, ptrdiff_t width, f32* spare, f32* out)
    void gelu(td_path, f32* row, ptrdiff_t width, f32* spare)
    void add_and_norm(td_path, f32* row, const f32* change, ptrdiff_t, const f32* shape, f32)
    void softmax(td_path, f32* row, ptrdiff_t count, f32 factor)

cdef enum:
    ROWS = 144  # that go through the last three products together, and stay in the cache
    COLUMN_BLOCK = 32  # of a float product

cdef enum:  # scratch buffers
    SPARE, QUANTISED, UNITS, QKV, HIDDEN, CHANGE, KEYS, VALUES, WEIGHTS, HEAD

WIDTH_STEP = STRIPE


@cython.final
cdef class Dense:
    """`weights` has a row for each output."""

    cdef Quantised product
    cdef const f32[::1] biases
    cdef Py_ssize_t inputs, outputs

    def __init__(self, const f32[:, ::1] weights, biases):
        self.biases, self.outputs, self.inputs = biases, weights.shape[0], weights.shape[1]
        rotated = np.empty_like(weights)
        cdef f32[:, ::1] rows = rotated
        cdef f32[::1] spare = np.empty(self.inputs, np.float32)
        cdef Py_ssize_t i
        for i in range(self.outputs):
            rotate(current_path(), &weights[i, 0], self.inputs, &spare[0], &rows[i, 0])
        self.product = Quantised(rotated.T)

    cdef int apply(self, Scratch scratch, const f32* rows, int count, f32* out) except -1 nogil:
        cdef Py_ssize_t width = self.inputs, i
        cdef f32* spare = <f32*>scratch.reserve(SPARE, 2 * width * sizeof(f32))
        cdef u8* quantised = <u8*>scratch.reserve(QUANTISED, count * width)
        cdef f32* units = <f32*>scratch.reserve(UNITS, count * sizeof(f32))
        for i in range(count):
            rotate(current_path(), rows + i * width, width, spare, spare + width)
            round_row(current_path(), spare + width, width, quantised + i * width, units + i)
            units[i] /= 1 << 2 * TURNS
        self.product.multiply(quantised, units, count, &self.biases[0], 0, out)
        return 0


@cython.final
cdef class Norm:
    cdef const f32[::1] shape
    cdef f32 epsilon

    def __init__(self, gains, biases, f32 epsilon):
        self.shape, self.epsilon = np.concatenate([gains, biases]), epsilon

    def apply(self, f32[:, ::1] rows, const f32[:, ::1] changes):
        self.add(&rows[0, 0], &changes[0, 0], rows.shape[0])

    cdef void add(self, f32* rows, const f32* changes, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t width = self.shape.shape[0] // 2, i
        for i in range(count):
            add_and_norm(
                current_path(), rows + i * width, changes + i * width, width, &self.shape[0],
                self.epsilon,
            )


@cython.final
cdef class Block:
    """One layer: attention, its output `projection`, and feed-forward. Threads may share it."""

    cdef Dense qkv, projection, ff_in, ff_out
    cdef Norm first, second
    cdef Py_ssize_t width, head_width

    def __init__(
        self, int heads, Dense qkv not None, Dense projection not None, Norm first not None,
        Dense ff_in not None, Dense ff_out not None, Norm second not None,
    ):
        self.qkv, self.projection, self.ff_in, self.ff_out = qkv, projection, ff_in, ff_out
        self.first, self.second = first, second
        self.width, self.head_width = qkv.inputs, qkv.inputs // heads

    def attend(
        self, const f32[:, ::1] states, const i32[::1] offsets, int shared, Scratch scratch not None
    ):
        cdef Py_ssize_t count = states.shape[0], width = self.width, i, head, first
        cdef f32* qkv = <f32*>scratch.reserve(QKV, 3 * count * width * sizeof(f32))
        result = np.empty((count, width), np.float32)
        cdef f32[:, ::1] context = result
        with nogil:
            self.qkv.apply(scratch, &states[0, 0], count, qkv)
            for i in range(offsets.shape[0] - 1):
                first = offsets[i]
                for head in range(width // self.head_width):
                    self.attend_head(
                        scratch, qkv + head * self.head_width, shared if i else 0, first,
                        offsets[i + 1] - first, &context[first, head * self.head_width],
                    )
        return result

    def update(self, f32[:, ::1] states, const f32[:, ::1] context, Scratch scratch not None):
        cdef Py_ssize_t count = states.shape[0], i = 0
        with nogil:
            while i < count:
                self.update_rows(scratch, &states[i, 0], &context[i, 0], min(<int>ROWS, count - i))
                i += ROWS

    cdef int attend_head(
        self, Scratch scratch, const f32* qkv, int shared, Py_ssize_t first, int n, f32* out
    ) except -1 nogil:
        """The `n` rows from `first` on attend to themselves, and to the first `shared` of all."""
        cdef Py_ssize_t size = self.head_width, stride = 3 * self.width, seen = shared + n, i, k
        cdef Py_ssize_t columns = in_blocks(seen), wide = in_blocks(size)
        cdef f32* keys = <f32*>scratch.reserve(KEYS, size * columns * sizeof(f32))
        cdef f32* values = <f32*>scratch.reserve(VALUES, seen * wide * sizeof(f32))
        cdef f32* weights = <f32*>scratch.reserve(WEIGHTS, n * columns * sizeof(f32))
        cdef f32* context = <f32*>scratch.reserve(HEAD, n * wide * sizeof(f32))
        cdef const f32* key
        memset(keys, 0, size * columns * sizeof(f32))
        memset(values, 0, seen * wide * sizeof(f32))
        for i in range(seen):
            key = qkv + (i if i < shared else first + i - shared) * stride + self.width
            memcpy(values + i * wide, key + self.width, size * sizeof(f32))
            for k in range(size):
                keys[k * columns + i] = key[k]
        multiply_floats(qkv + first * stride, stride, n, keys, size, columns, weights)
        for i in range(n):
            softmax(current_path(), weights + i * columns, seen, 1 / sqrtf(size))
        multiply_floats(weights, columns, n, values, seen, wide, context)
        for i in range(n):
            memcpy(out + i * self.width, context + i * wide, size * sizeof(f32))
        return 0

    cdef int update_rows(
        self, Scratch scratch, f32* states, const f32* context, int n
    ) except -1 nogil:
        cdef Py_ssize_t wide = self.ff_in.outputs, i
        cdef f32* change = <f32*>scratch.reserve(CHANGE, ROWS * self.width * sizeof(f32))
        cdef f32* hidden = <f32*>scratch.reserve(HIDDEN, (ROWS + 1) * wide * sizeof(f32))
        self.projection.apply(scratch, context, n, change)
        self.first.add(states, change, n)
        self.ff_in.apply(scratch, states, n, hidden)
        for i in range(n):
            gelu(current_path(), hidden + i * wide, wide, hidden + ROWS * wide)
        self.ff_out.apply(scratch, hidden, n, change)
        self.second.add(states, change, n)
        return 0


cdef inline Py_ssize_t in_blocks(Py_ssize_t count) noexcept nogil:
    return (count + COLUMN_BLOCK - 1) // COLUMN_BLOCK * COLUMN_BLOCK

# distutils:sources=[csrc/neural/int8_portable.c,csrc/neural/int8_avx2.c,csrc/neural/int8_avx512.c,csrc/neural/int8_neon.c]
# distutils: depends = csrc/neural/int8.h csrc/neural/cell_loops.h csrc/neural/rounding_loops.h
"""Matrix products in seven bits. Their sums are exact, so every CPU gets the same result."""

cimport cython

import numpy as np

from libc.string cimport memset

from tridep.kernels.cpu cimport current_path
from tridep.kernels.neural.loops cimport (
    TD_DEPTH, TD_LEVELS, TD_PANEL, TD_ZERO, rescale, round_columns, round_row, td_affine,
    td_find_runs, to_weights,
)
from tridep.kernels.types cimport i8, i32, u32

LEVELS, PANEL = TD_LEVELS, TD_PANEL

cdef enum:
    ROWS = 144  # of a product at once: enough to pay for loading large weights


cdef void affine(const td_layer* layer, const u8* levels, Py_ssize_t rows, f32* out) noexcept nogil:
    td_affine(current_path(), layer, levels, rows, out)


@cython.final
cdef class Affine:
    """A saved layer's weights, laid out for the product. All threads share it."""

    def __init__(self, weights, const f32[::1] scales, const f32[::1] biases):
        inner, columns = weights.shape
        memory = np.empty(weights.size + 64, np.int8)
        aligned = memory[-memory.ctypes.data % 64:][:weights.size]
        blocks = weights.reshape(-1, TD_DEPTH, columns // TD_PANEL, TD_PANEL)
        aligned[:] = blocks.transpose(2, 0, 3, 1).ravel()
        cdef const i8[::1] packed = aligned
        cdef const i32[::1] starts = np.int32(-TD_ZERO) * weights.sum(axis=0, dtype=np.int32)
        cdef u8[::1] runs = np.empty(columns // TD_PANEL, np.uint8)
        self.arrays = packed, starts, scales, biases, runs
        self.layer = td_layer(&packed[0], &starts[0], &scales[0], &biases[0], inner, columns, NULL)
        td_find_runs(&self.layer, &runs[0])

    def apply(self, const u8[:, ::1] levels, f32[:, ::1] out):
        with nogil:
            affine(&self.layer, &levels[0, 0], levels.shape[0], &out[0, 0])


@cython.final
cdef class Quantised:
    """A float matrix as the right side of products, each column on its own scale."""

    def __init__(self, matrix):
        self.rows = matrix.shape[0]
        cdef Py_ssize_t inner = in_panels(self.rows), columns = matrix.shape[1], c, k
        cdef bint is_transposed = not matrix.flags.c_contiguous
        cdef const f32[:, ::1] values = matrix.T if is_transposed else matrix
        cdef u8[::1] memory = np.empty(64 + (inner + 20) * columns + inner, np.uint8)
        cdef u32* quads = <u32*>(&memory[0] + (-<size_t>&memory[0]) % 64)
        cdef i32* starts = <i32*>quads + inner // TD_DEPTH * columns
        cdef f32* units = <f32*>starts + columns
        cdef f32* zeros = units + columns
        cdef u32* spare = <u32*>zeros + columns
        self.memory = memory
        self.layer = td_layer(<i8*>quads, starts, units, zeros, inner, columns, NULL)
        with nogil:
            memset(zeros, 0, columns * sizeof(f32))
            if is_transposed:
                memset(spare, TD_ZERO, inner)
                for c in range(columns):
                    round_row(current_path(), &values[c, 0], self.rows, <u8*>spare, units + c)
                    for k in range(inner // TD_DEPTH):
                        quads[place(k, c, inner)] = spare[k]
            else:
                round_columns(
                    current_path(), &values[0, 0], self.rows, columns, inner, quads, units,
                    <f32*>spare,
                )
            to_weights(current_path(), quads, inner, columns, starts)
            td_find_runs(&self.layer, <u8*>spare)

    def after(self, left, const f32[::1] biases=None):
        """`left @ self + biases`, with each row of `left` on its own scale."""
        cdef Py_ssize_t count = left.shape[0], inner = self.layer.inner, r, k
        result = np.empty((count, self.layer.columns), np.float32)
        cdef f32[:, ::1] out = result
        cdef bint is_transposed = not left.flags.c_contiguous
        cdef const f32[:, ::1] values = in_whole_panels(left.T) if is_transposed else left
        cdef Py_ssize_t whole = in_panels(count), size = whole * inner // TD_DEPTH
        cdef u32[::1] memory = np.empty(3 * whole + size * (1 + is_transposed), np.uint32)
        cdef f32* units = <f32*>&memory[0]
        cdef u32* lines = &memory[0] + 3 * whole
        with nogil:
            if is_transposed:
                round_columns(
                    current_path(), &values[0, 0], self.rows, whole, inner, lines + size, units,
                    units + whole,
                )
                for r in range(count):
                    for k in range(inner // TD_DEPTH):
                        lines[r * (inner // TD_DEPTH) + k] = lines[size + place(k, r, inner)]
            else:
                for r in range(count):  # what pads a row meets zeros
                    memset(<u8*>lines + r * inner + self.rows, TD_ZERO, inner - self.rows)
                    round_row(
                        current_path(), &values[r, 0], self.rows, <u8*>lines + r * inner, units + r
                    )
            self.multiply(
                <u8*>lines, units, count, self.layer.biases if biases is None else &biases[0], 0,
                &out[0, 0],
            )
        return result

    cdef void multiply(
        self, const u8* levels, const f32* units, Py_ssize_t count, const f32* added,
        Py_ssize_t added_stride, f32* out,
    ) noexcept nogil:
        """The levels of row r stand for `units[r]` each, and it gains a row of `added`."""
        cdef Py_ssize_t width = self.layer.columns, r
        for r in range(count):
            if r % ROWS == 0:
                affine(&self.layer, levels + r * self.layer.inner, min(<int>ROWS, count - r), out)
            rescale(current_path(), out, width, units[r], added + r * added_stride)
            out += width


cdef inline Py_ssize_t in_panels(Py_ssize_t count) noexcept nogil:
    return (count + TD_PANEL - 1) // TD_PANEL * TD_PANEL


cdef inline Py_ssize_t place(Py_ssize_t quad, Py_ssize_t column, Py_ssize_t inner) noexcept nogil:
    return (column // TD_PANEL * (inner // TD_DEPTH) + quad) * TD_PANEL + column % TD_PANEL


cdef in_whole_panels(matrix):
    missing = in_panels(matrix.shape[1]) - matrix.shape[1]
    return np.pad(matrix, ((0, 0), (0, missing))) if missing else matrix

# distutils: depends = csrc/neural/float_product.h csrc/cpu.h csrc/lanes.h
"""Float products.

BLAS is of no use here, since its sums differ from one CPU to the next.
"""

import numpy as np

from libc.stddef cimport ptrdiff_t

from tridep.kernels.types cimport f32
from tridep.kernels.cpu cimport current_path, td_path

cdef extern from "neural/float_product.h" nogil:
    enum: COLUMN_BLOCK

    ctypedef struct Product:
        const f32* left
        const f32* right
        f32* out
        ptrdiff_t rows, inner, columns, row_step, inner_step

    void network_product(td_path path, const Product* product)

BLOCK = COLUMN_BLOCK


def product(const f32[:, :] left, const f32[:, ::1] right):
    """`left @ right`, whose width is a multiple of `BLOCK`."""
    result = np.empty((left.shape[0], right.shape[1]), np.float32)
    cdef f32[:, ::1] out = result
    cdef td_path path = current_path()
    cdef Product task = Product(
        &left[0, 0], &right[0, 0], &out[0, 0], left.shape[0], left.shape[1], right.shape[1],
        left.strides[0] // 4, left.strides[1] // 4,
    )
    with nogil:
        network_product(path, &task)
    return result


cdef void multiply_floats(
    const f32* left, Py_ssize_t stride, Py_ssize_t rows, const f32* right, Py_ssize_t inner,
    Py_ssize_t columns, f32* out,
) noexcept nogil:
    """The rows of `left` lie `stride` apart."""
    cdef Product task = Product(left, right, out, rows, inner, columns, stride, 1)
    network_product(current_path(), &task)

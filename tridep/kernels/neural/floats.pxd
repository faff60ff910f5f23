from tridep.kernels.types cimport f32

cdef void multiply_floats(
    const f32* left, Py_ssize_t stride, Py_ssize_t rows, const f32* right, Py_ssize_t inner,
    Py_ssize_t columns, f32* out,
) noexcept nogil

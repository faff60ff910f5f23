from tridep.kernels.neural.loops cimport td_layer
from tridep.kernels.types cimport f32, u8


cdef class Affine:
    cdef td_layer layer
    cdef tuple arrays


cdef class Quantised:
    cdef td_layer layer
    cdef object memory
    cdef Py_ssize_t rows
    cdef void multiply(
        self, const u8* levels, const f32* units, Py_ssize_t count, const f32* added,
        Py_ssize_t added_stride, f32* out,
    ) noexcept nogil


cdef void affine(const td_layer* layer, const u8* levels, Py_ssize_t rows, f32* out) noexcept nogil

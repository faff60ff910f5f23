from tridep.kernels.types cimport i32, u32

cpdef str fold_word(str form)


cdef class KeyIndex:
    cdef i32[:, ::1] entries
    cdef u32 mask
    cdef i32 position(self, u32 key) noexcept nogil

from tridep.kernels.types cimport i32, u32


cdef class KeyIndex:
    cdef i32[:, ::1] entries
    cdef u32 mask
    cdef i32 position(self, u32 key) noexcept nogil
    cdef void prefetch(self, u32 key) noexcept nogil

cdef enum:
    SCRATCH_BUFFERS = 24


cdef class Scratch:
    cdef void* buffers[SCRATCH_BUFFERS]
    cdef size_t sizes[SCRATCH_BUFFERS]
    cdef void* reserve(self, int buffer, size_t size) except NULL nogil

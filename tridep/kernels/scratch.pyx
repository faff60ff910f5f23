"""Working memory that one thread reuses from sentence to sentence."""

from libc.stdlib cimport free, realloc


cdef class Scratch:
    cdef void* reserve(self, int buffer, size_t size) except NULL nogil:
        """Buffer number `buffer`, grown to `size` bytes. It keeps its contents but may move."""
        cdef void* grown
        if self.buffers[buffer] == NULL or size > self.sizes[buffer]:
            grown = realloc(self.buffers[buffer], size if size else 1)
            if grown == NULL:
                with gil:
                    raise MemoryError
            self.buffers[buffer] = grown
            self.sizes[buffer] = size
        return self.buffers[buffer]

    def __dealloc__(self):
        for buffer in range(SCRATCH_BUFFERS):
            free(self.buffers[buffer])

from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i8, i16, i32


cdef class Judge(Scratch):
    cdef KeyMaker maker
    cdef const i8[::1] table
    cdef const i32[::1] columns
    cdef bint in_order
    cdef int classes, width
    cdef i16* score(self, Words words, const i32* roles, int role_count) except NULL nogil


cdef inline i16 largest(const i16* scores, int count) noexcept nogil:
    cdef i16 peak = scores[0]
    cdef int c
    for c in range(count):
        peak = max(peak, scores[c])
    return peak


cdef inline int best_class(const i16* scores, int count) noexcept nogil:
    """The first of the best."""
    cdef i16 peak = largest(scores, count)
    cdef int c = 0
    while scores[c] != peak:
        c += 1
    return c

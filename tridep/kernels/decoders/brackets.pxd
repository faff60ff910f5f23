from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32

cdef struct Bracket:
    i32 start, end


cdef int best_brackets(Scratch scratch, const i32* gains, int n, Bracket* out) except -1 nogil

from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport FAILED, f32, i32

cdef enum:
    LONGEST_WHOLE = 200  # words; beyond this, a cubic decoder costs far more than all else

cdef f32 best_in_pieces(
    Scratch scratch, const f32* scores, int n, i32* heads, f32* marginals
) except? FAILED nogil

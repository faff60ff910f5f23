from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport FAILED, f32, i32

cdef f32 best_spanning(
    Scratch scratch, const f32* scores, int n, i32* heads
) except? FAILED nogil

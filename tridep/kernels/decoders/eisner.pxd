from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport FAILED, f32, i32

cdef bint is_projective_tree(const i32* heads, int n) noexcept nogil
cdef f32 best_projective(
    Scratch scratch, const f32* scores, int n, i32* heads
) except? FAILED nogil
cdef f32* max_marginals(Scratch scratch, const f32* scores, int n) except NULL nogil

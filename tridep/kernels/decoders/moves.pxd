from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32

cdef int uncrossed_head(Scratch scratch, const i32* heads, int n, int word) except -1 nogil
cdef int heir_of(Scratch scratch, const i32* heads, int n, int word) except -1 nogil
cdef bint is_tree(const i32* heads, int n) noexcept nogil


cdef inline bint dominates(const i32* heads, int word, int below) noexcept nogil:
    while below and below != word:
        below = heads[below]
    return below == word

from tridep.kernels.forms cimport Text
from tridep.kernels.types cimport i32, u32

cdef enum:
    MOST_RELATIVES = 6

# A known form that has its first `shared` letters in common with a new one.
cdef struct Relative:
    Text form, lemma
    int shared
    u32 upos_bit


cdef class Kinship:
    cdef const u32[::1] letters  # of all the forms, and then of all the lemmas
    cdef const i32[::1] starts, classes
    cdef Py_ssize_t count
    cdef int find(self, Text word, u32 hidden_bits, Relative* found) noexcept nogil


cdef inline int shared_start(Text one, Text other) noexcept nogil:
    """Both have four bytes to a character, as all texts here."""
    cdef const u32* left = <const u32*>one.data
    cdef const u32* right = <const u32*>other.data
    cdef int size = 0, most = min(one.length, other.length)
    while size < most and left[size] == right[size]:
        size += 1
    return size


cdef inline Text after(Text text, int skipped) noexcept nogil:
    return Text(<const u32*>text.data + skipped, NULL, text.length - skipped, 4)

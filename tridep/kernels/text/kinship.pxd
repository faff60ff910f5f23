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
    cdef tuple forms, lemmas
    cdef const i32[::1] classes
    cdef Py_ssize_t count
    cdef int find(self, Text word, u32 hidden_bits, Relative* found) noexcept nogil


cdef int shared_start(Text one, Text other) noexcept nogil


cdef inline Text after(Text text, int skipped) noexcept nogil:
    cdef const char* rest = <const char*>text.data + skipped * text.kind
    return Text(rest, NULL, text.length - skipped, text.kind)

from libc.stdint cimport uint64_t

from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32

ctypedef uint64_t Bans  # a bit for each

# The bans that a word may break as a dependent and as a head, and those that it excuses.
cdef struct Role:
    Bans dependent, head, excuses

# The bans with each condition of the catalogue, and those that ask nothing of the head.
cdef struct Conditions:
    Bans leftward, repeated, apart, crossing, crossed, stranger, headless

cdef struct Standing:
    Bans breaches
    Bans excused, met  # by and among its dependents
    Bans crossings  # the conditions on crossing that its arc fulfils, if `is_placed`
    bint is_placed


cdef class Checker(Scratch):
    cdef Conditions conditions
    cdef int n
    cdef const i32* heads  # these three are indexed from word 1
    cdef Role* roles
    cdef Standing* words
    cdef bint is_projective

    cdef int load(self, const i32* heads, int n) except -1 nogil
    cdef int check(self) noexcept nogil
    cdef int accomplice(self, int word, Bans ban) noexcept nogil
    cdef Bans crossings(self, int word) noexcept nogil


cdef inline Role both(Role one, Role other) noexcept nogil:
    return Role(one.dependent & other.dependent, one.head & other.head, one.excuses & other.excuses)

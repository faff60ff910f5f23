from tridep.kernels.dependency.checking cimport Bans, Checker, Conditions, Role
from tridep.kernels.dependency.labelling cimport Labelling
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport Words
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport FAILED, f32, i16, i32, u32

# A word's label and tags. `loss` is in logits, against those that score best.
cdef struct Choice:
    i32 label, bundle
    f32 loss

# What a word has in the best labelling of a tree, and the breach that it was in before, if any.
cdef struct Verdict:
    Choice choice
    Bans breach
    i32 accomplice

# A word's choice so far, the bans that it must stay clear of, and those that it may break.
cdef struct State:
    Choice choice
    i32 first  # the label that it began with
    Bans as_dependent, as_head, waived


cdef class RuleTable:
    cdef Conditions conditions
    cdef const Bans[:, ::1] labels, tags
    cdef const i32[::1] classes, starts, bundles
    cdef const u32[:, ::1] atoms
    cdef const i32[:, ::1] substitutes
    cdef KeyIndex words, members
    cdef const f32[::1] surprises
    cdef const Bans[::1] spared


cdef class Relabeller(Scratch):
    cdef RuleTable table
    cdef Labelling labelling
    cdef Checker checker
    cdef Words words
    cdef const Role* given_labels  # from word 1, or NULL
    cdef const Role* given_tags
    cdef const i16* scores
    cdef State* states  # of each word, and then the last that was worked out for each
    cdef Verdict* verdicts
    cdef f32 least
    cdef int steps

    cdef bint obeys(self, const i32* heads) except -1 nogil
    cdef f32 solve(
        self, const i32* heads, const i32* parsed, const i16* scores, f32 bound, Verdict* verdicts
    ) except? FAILED nogil
    cdef void write(self, const i32* heads, const Verdict* verdicts) noexcept nogil

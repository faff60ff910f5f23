from tridep.kernels.forms cimport Text
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.types cimport i8, i32, u32

cdef enum:
    LONGEST_PART = 8  # characters, of each part of an edit
    MOST_CONTEXTS = 24

cdef enum:
    OLD_START, NEW_START, OLD_END, NEW_END

cdef enum:  # a guess chooses among the first three
    AS_IT_IS, LOWER, TITLE, UPPER

cdef struct Rule:
    int case
    Text parts[4]

# What the guess at one word's lemma hangs on, besides its letters.
cdef struct Context:
    u32 upos, upos_bit
    u32 keys[MOST_CONTEXTS]

cdef struct Edit:
    int sizes[4]  # of the old start, new start, old end and new end
    u32 parts[4][LONGEST_PART]
    u32 key
    bint is_productive

cdef struct Candidate:
    const Edit* edit
    u32 lemma, status  # its atom `lower`, and its value in the vocabulary


cdef class Guesser:
    cdef KeyMaker maker
    cdef KeyIndex endings, vocabulary
    cdef const i32[::1] starts, statuses
    cdef const i8[::1] weights
    cdef object memory
    cdef Edit* edits
    cdef int features
    cdef void read(self, Words words, i32 word, Context* context) noexcept nogil
    cdef bint guess(self, Text lower, const Context* context, Rule* rule) noexcept nogil
    cdef int list_edits(
        self, Text lower, const Context* context, Candidate hidden, Candidate* found, u32* keys
    ) noexcept nogil
    cdef void list_cases(self, const Context* context, u32 status, u32* keys) noexcept nogil
    cdef u32 status(self, u32 word) noexcept nogil

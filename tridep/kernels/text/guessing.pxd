from tridep.kernels.forms cimport Text
from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.text.candidates cimport Proposer, Search
from tridep.kernels.types cimport i8, i32, u32

cdef enum:
    MOST_CONTEXTS = 24

cdef enum:  # a guess chooses among the first three
    AS_IT_IS, LOWER, TITLE, UPPER

# Of the old start and the old end, only the lengths count.
cdef struct Rule:
    int case
    Text parts[4]

# What the guess at one word's lemma hangs on, besides its letters.
cdef struct Context:
    u32 upos, upos_bit, agreement
    u32 keys[MOST_CONTEXTS]


cdef class Guesser:
    cdef KeyMaker maker
    cdef Proposer proposer
    cdef const i8[::1] weights
    cdef const u32[::1] letters
    cdef int features
    cdef void read(self, Words words, i32 word, Context* context) noexcept nogil
    cdef u32 respelled(self, u32 letter) noexcept nogil
    cdef bint guess(self, Text lower, const Context* context, Rule* rule) noexcept nogil
    cdef bint list_lemmas(
        self, Text lower, const Context* context, u32* letters, Search* search, u32* keys
    ) noexcept nogil
    cdef void list_cases(self, const Context* context, u32 status, u32* keys) noexcept nogil

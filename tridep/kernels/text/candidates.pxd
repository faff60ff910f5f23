from tridep.kernels.forms cimport Text
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.text.kinship cimport Kinship, Relative
from tridep.kernels.types cimport i32, u32

cdef enum:
    LONGEST_PART = 8  # characters, of each part of an edit
    LONGEST_FORM = 48
    LONGEST_LEMMA = LONGEST_FORM + 3 * LONGEST_PART
    MOST_CANDIDATES = 64

cdef enum:
    OLD_START, NEW_START, OLD_END, NEW_END

cdef enum:  # how a candidate's edit is attested
    UNLISTED, IRREGULAR, PRODUCTIVE

cdef enum:  # its relative is one of the word, or of what follows a prefix or a hyphen
    NO_KIN, KIN_OF_WORD, KIN_OF_REST, KIN_OF_PART

cdef struct Edit:
    int sizes[4]
    u32 parts[4][LONGEST_PART]
    u32 key
    bint is_productive

# A lemma, as the edit that makes it. `start` is 0, or the key of the prefix that was set aside.
cdef struct Candidate:
    Text parts[4]
    u32 edit, start
    u32 lemma, status  # its atom `lower`, and its value in the vocabulary
    int attested, kin
    Relative relative  # with only the letters of its form that are not shared
    Text left_over  # and those of the word
    int size
    u32 letters[LONGEST_LEMMA]

# For training, what is hidden: `lemma` has this `status` in place of the vocabulary's, and no
# relatives if `is_new`; nor is the form its own relative with any of the `upos_bits`.
cdef struct Hidden:
    u32 lemma, status, upos_bits
    bint is_new

cdef struct Search:
    Text form  # in lower case, with four bytes to a character
    u32 upos, upos_bit
    Hidden hidden
    Candidate* found
    int count


cdef class Proposer:
    cdef KeyIndex endings, vocabulary, beginnings
    cdef Kinship kinship
    cdef const i32[::1] groups, statuses, prefix_groups
    cdef list memory
    cdef const Edit* edits
    cdef const Edit* prefixes
    cdef void propose(self, Search* search) noexcept nogil
    cdef u32 status(self, const Search* search, u32 lemma) noexcept nogil


cdef u32 hash_onto(u32 key, Text text) noexcept nogil
cdef u32 lemma_key(const u32* letters, int size) noexcept nogil

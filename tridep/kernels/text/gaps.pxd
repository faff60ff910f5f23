from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.types cimport i32, u8, u32

cdef enum:
    PASSAGE_BREAK = 0x110000
    SPACE_FOLLOWS = 1 << 24
    GAP_COLUMNS = 25

cdef enum:  # what Unicode rules say of a gap
    RULE_JOINS, RULE_ENDS, IN_NUMBER

cdef struct Sort:
    u32 kind, trigram  # keys for the kinds of a gap's two characters, and for its nearest three
    u8 rule

# `text` ends with a break. `matches` has a number for each character, which starts as zero.
cdef struct Reading:
    const u32* text
    u32* matches
    int longest  # of the dictionary's words; below 31

cdef Py_ssize_t squeeze(str passage, u32* text, i32* positions) except -1
cdef Sort sort_gap(const u32* text, Py_ssize_t gap) noexcept nogil
cdef void describe_gap(Reading reading, KeyIndex words, Py_ssize_t gap, u32* out) noexcept nogil
cdef u32 token_key(const u32* text, Py_ssize_t start, Py_ssize_t stop) noexcept nogil

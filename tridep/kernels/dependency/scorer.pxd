from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport f32, i16, i32, u32
from tridep.kernels.cpu cimport td_features, td_ops

cdef enum:  # kinds of part
    ARC, BETWEEN, CROSSING, SIBLING, GRANDPARENT, GRANDSIBLING, PART_KINDS

cdef struct Group:
    int start, count  # its keys in a word's row: `count` for each role in turn

# What a word adds to the gap that it lies in.
cdef struct Mark:
    u32 tag, kinds, guide


cdef class Scorer(Scratch):
    cdef KeyMaker maker
    cdef const u32[::1] shape_masks
    cdef const u32* masks
    cdef Group groups[PART_KINDS]
    cdef const i16[::1] quantised
    cdef const f32[::1] exact
    cdef bint is_exact
    cdef public f32 scale
    cdef u32 mask
    cdef const td_ops* ops
    cdef Words words
    cdef Mark* marks
    cdef u32* keys
    cdef u32* joined
    cdef td_features* asked
    cdef int asked_count
    cdef f32* answers
    cdef u32* listed  # while this is set, features are listed instead of summed
    cdef int listed_count

    cdef int load(self, Words words) except -1 nogil
    cdef const f32* answer(self) noexcept nogil
    cdef void score_heads(self, int dependent, int first, int last, f32* scores) noexcept nogil
    cdef f32 ask_arc(self, int head, int dependent, u32* shape) noexcept nogil
    cdef void ask_crossing(self, int head, int dependent, u32 shape) noexcept nogil
    cdef void join(self, int head, int dependent) noexcept nogil
    cdef void ask_sibling(self, int sibling, int dependent, u32 shape) noexcept nogil
    cdef void ask_grandparent(self, int grandparent, int head, u32 shape) noexcept nogil
    cdef void join_sibling(self, int sibling) noexcept nogil
    cdef void ask_grandsibling(self, int grandparent, int head, u32 shape) noexcept nogil
    cdef int start_listing(self, int words) except -1 nogil
    cdef const u32* stop_listing(self) noexcept nogil

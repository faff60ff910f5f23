from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport FAILED, f32, i32, i64

cdef enum:
    COUNTS = 4  # earlier children are counted as 0, 1, 2 or more

# One sentence's arcs, as the stub describes them. `ranks` is NULL without dynamic scores.
cdef struct Links:
    int words
    const i32* starts
    const i32* heads
    const f32* scores
    const i32* ranks
    const f32* counts
    const i32* sibling_starts
    const f32* siblings
    const i32* child_starts
    const f32* children

cdef struct Cell:  # a span's items
    i32 start, stop
    i32 split  # where the backbone divides this span, or 0

cdef struct Reach:  # of the heads that a word may have
    i32 leftmost, rightmost
    bint may_be_root

cdef struct Item:
    i32 head
    i32 subtrees, best  # the start of its list, and the highest in it

# Children are named by 1 + the rank of their arc, and 0 is none.
cdef struct State:
    i32 count, sibling  # of the children on the side that is growing
    i32 first  # the first right child, if the head's own arc asks for it

cdef struct Subtree:
    f32 score
    State state
    i32 head, rest, child  # it is the subtree `rest` with the subtree `child` attached
    i32 next


cdef class Cky(Scratch):
    cdef Links links
    cdef i64 effort, steps
    cdef int size, item_count, subtree_count, room
    cdef Cell* cells  # [first word][last word]
    cdef Reach* reaches
    cdef Item* items
    cdef Subtree* subtrees
    cdef i32* arcs  # [dependent][head], or -1
    cdef i32* latest  # each head's newest item

    cdef f32 decode(self, Links links, i32* heads) except? FAILED nogil

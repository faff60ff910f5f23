from tridep.kernels.keys cimport Words
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32, u32

cdef enum:
    SHIFT, SWAP, LEFT, RIGHT, MOVES

cdef enum:  # the `STATE_ATOMS`
    LABEL, LEFTS, RIGHTS, LEFT_LABELS, RIGHT_LABELS, GAP, MARKS, MOVE, STATE_COLUMNS

cdef enum:
    ROLE_COUNT = 20
    FORBIDDEN = 1 << 20  # the cost of a move that is not legal

cdef struct Token:
    i32 head, label
    i32 left, second_left, right, second_right  # the outermost children so far
    # For the oracle:
    i32 gold, rank  # the right head, and the place in an order in which no arcs cross
    i32 pending  # children that can still be attached
    bint reachable, stacked


cdef class Configuration(Scratch):
    cdef Words words
    cdef u32* state  # the `STATE_ATOMS` of word 1
    cdef Token* tokens
    cdef i32* stack
    cdef i32* queue  # its front is last
    cdef i32* verbs  # for each place in the queue, the nearest at or behind it with a verb, or 0
    cdef i32* puncts  # the punctuation up to each word
    cdef int depth, waiting

    cdef int start(self, u32* atoms, int count, int stride) except -1 nogil
    cdef bint is_final(self) noexcept nogil
    cdef int legal_moves(self) noexcept nogil
    cdef bint allows(self, int move) noexcept nogil
    cdef int head_by(self, int move) noexcept nogil
    cdef void apply(self, int move, int label) noexcept nogil
    cdef void find_roles(self, i32* roles) noexcept nogil
    cdef void find_arc_roles(self, int move, i32* roles) noexcept nogil
    cdef void aim_at(self, const i32* known) noexcept nogil
    cdef int order_by(self, const i32* whole) except -1 nogil
    cdef void find_costs(self, int* costs) noexcept nogil
    cdef void give_up(self, int move) noexcept nogil

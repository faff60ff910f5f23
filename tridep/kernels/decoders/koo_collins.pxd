from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport FAILED, f32, i32

cdef struct Arc:
    i32 head, dependent
    i32 rank  # among its head's arcs to that side, the nearest first
    i32 spans  # where its incomplete spans start, one for each grandparent
    Py_ssize_t parts  # where its part scores start, as [previous sibling + 1][grandparent]
    f32 own  # the score of the arc alone, which is in each of its parts
    f32 bonus  # added to any tree that has it; minus infinity forbids it
    f32 crossing  # added where it is not projective


cdef class ArcChart(Scratch):
    cdef int n, count
    cdef Arc* arcs
    cdef i32* first  # word d has the arcs first[d] to first[d + 1]
    cdef i32* children  # arcs by head and side: side s of h starts at sides[2 * h + s]
    cdef i32* sides
    cdef f32* parts
    cdef Py_ssize_t part_count
    cdef f32* complete  # [far end][arc into the span's head]
    cdef f32* incomplete
    cdef i32* chosen  # the tree, as one arc for each word

    cdef int lay_out(self, int n, const i32* starts, const i32* heads) except -1 nogil
    cdef f32 decode(self) except? FAILED nogil
    cdef void choose(self, const i32* heads) noexcept nogil
    cdef void read(self, i32* heads) noexcept nogil


cdef inline int grandparents(ArcChart chart, int head) noexcept nogil:
    return chart.first[head + 1] - chart.first[head] if head else 1


cdef inline const i32* siblings(ArcChart chart, const Arc* arc) noexcept nogil:
    return chart.children + chart.sides[2 * arc.head + (arc.dependent > arc.head)]

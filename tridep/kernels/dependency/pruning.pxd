from tridep.kernels.dependency.scorer cimport Scorer
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.stages cimport Sentences
from tridep.kernels.types cimport f32, i32

# Word w of a batch keeps `heads[starts[w]:starts[w + 1]]`, with scores relative to its best head.
cdef struct Kept:
    i32* starts
    i32* heads
    f32* scores
    i32* backbone  # a tree of kept arcs


cdef inline Kept kept_from(Kept kept, Py_ssize_t word) noexcept nogil:
    return Kept(kept.starts + word, kept.heads, kept.scores, kept.backbone + word)


cdef class Pruning(Scratch):
    cdef Scorer scorer
    cdef int most
    cdef f32 margin
    cdef Kept kept
    cdef int run(self, Sentences batch, const i32* given, const i32* extra) except -1 nogil
    cdef int make_room(self, Py_ssize_t words) except -1 nogil
    cdef void keep(
        self, Py_ssize_t row, int word, int size, const f32* merits, const f32* scores,
        int backbone, const i32* extra,
    ) noexcept nogil

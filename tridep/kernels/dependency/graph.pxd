from tridep.kernels.decoders.koo_collins cimport ArcChart
from tridep.kernels.dependency.pruning cimport Kept, Pruning
from tridep.kernels.dependency.scorer cimport Scorer
from tridep.kernels.keys cimport Words
from tridep.kernels.stages cimport Sentences, Stage
from tridep.kernels.types cimport FAILED, f32, i32

# All that the features of one word's arc depend on.
cdef struct Family:
    i32 head, sibling, grandparent, crosses


cdef class Decoder:
    cdef Scorer scorer
    cdef ArcChart chart
    cdef Sentences batch
    cdef Kept kept
    cdef tuple arrays  # what those two point into
    cdef Kept loaded  # from the loaded sentence's first word on
    cdef f32 prior
    cdef f32[::1] tally

    cdef int decode(self, Words words, Kept kept, i32* heads) except -1 nogil
    cdef f32 lead_of(self, int word, int head) noexcept nogil
    cdef f32 decode_without(
        self, int word, int head, bint crossing, i32* heads
    ) except? FAILED nogil
    cdef int search(self, const i32* fallback) except -1 nogil
    cdef void reset_bonuses(self) noexcept nogil
    cdef int score_parts(self, Words words, Kept kept) except -1 nogil
    cdef int describe(self, const i32* heads, Family* families) except -1 nogil
    cdef void list_features(self, int word, Family own, Family other) noexcept nogil


cdef class Attaching(Stage):
    cdef Pruning pruning
    cdef Decoder decoder
    cdef f32 logit
    cdef const i32[::1] given
    cdef char* shelf  # each sentence's arcs and parts, from its place on
    cdef size_t* places

    cdef int shelve(self, ArcChart chart, Py_ssize_t sentence) except -1 nogil
    cdef int reopen(self, Sentences batch, Py_ssize_t sentence) except -1 nogil

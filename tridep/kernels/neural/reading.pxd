from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.neural.loops cimport td_layer
from tridep.kernels.stages cimport Sentences, Stage
from tridep.kernels.types cimport f32, i8, i32, u8, u32

cdef enum:
    MOST_LSTMS = 8
    MOST_NETWORKS = 8  # whose scores are averaged


cdef class Reading(Stage):
    cdef KeyMaker maker
    cdef KeyIndex index
    cdef const i8[:, ::1] embeddings
    cdef const f32[:, :] outside
    cdef int slot
    cdef f32 scale
    cdef list layers  # what the two below point into
    cdef td_layer lstms[MOST_LSTMS]
    cdef td_layer output
    cdef int count
    cdef const u32* atoms  # of the batch that was read
    cdef f32* vectors


cdef inline const f32* vectors_of(Reading reading, Words words) noexcept nogil:
    """The vectors of one sentence of the batch that was read."""
    return reading.vectors + (words.atoms - reading.atoms) // words.stride * reading.output.columns

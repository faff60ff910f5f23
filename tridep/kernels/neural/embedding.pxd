from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport KeyMaker
from tridep.kernels.stages cimport Stage
from tridep.kernels.types cimport f32, i8, i32, u8, u32


cdef class Embedding(Stage):
    cdef KeyMaker maker
    cdef KeyIndex index
    cdef const i8[:, ::1] table
    cdef f32 scale
    cdef int slot
    cdef object pretrained
    cdef bint is_contextual
    cdef const f32[:, :] added  # the pretrained vectors of the words that the cache lacks
    cdef Py_ssize_t entries, words_seen
    cdef u32 batch_number
    # The result. Word w has row `types[w]` of the `count` rows of `levels`.
    cdef i32* types
    cdef u8* levels
    cdef Py_ssize_t count

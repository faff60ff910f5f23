from tridep.kernels.keys cimport Words
from tridep.kernels.neural.embedding cimport Embedding
from tridep.kernels.neural.loops cimport td_layer, td_step
from tridep.kernels.neural.products cimport Affine
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.stages cimport Stage
from tridep.kernels.types cimport f32, u8, u32

cdef enum:
    LSTMS = 8

cdef struct Direction:
    td_layer input, recurrent
    td_step step


cdef class Lstm:
    cdef Direction own
    cdef tuple arrays


cdef class Trunk(Stage):
    cdef readonly Embedding embedding
    cdef tuple owners  # of what `lstms` points into
    cdef Direction lstms[LSTMS]
    cdef int count
    cdef const u32* atoms  # of the batch that was read
    cdef const u8* states


cdef class Projection(Scratch):
    cdef Trunk trunk
    cdef Affine owner
    cdef td_layer layer
    cdef const f32* of_rows(self, Py_ssize_t first, Py_ssize_t count) except NULL nogil
    cdef const f32* of_words(self, Words words) except NULL nogil

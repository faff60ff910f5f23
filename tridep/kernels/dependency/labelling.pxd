from tridep.kernels.keys cimport Words
from tridep.kernels.linear.classifier cimport Judge
from tridep.kernels.stages cimport Stage
from tridep.kernels.types cimport f32, i16


cdef class Labelling(Stage):
    cdef Judge judge
    cdef f32 logit
    cdef i16* scores  # of the words of the last batch, `judge.width` for each
    cdef const i16* score(self, Words words) except NULL nogil

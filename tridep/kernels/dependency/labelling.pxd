from tridep.kernels.keys cimport Words
from tridep.kernels.linear.classifier cimport ClassScorer
from tridep.kernels.stages cimport Stage
from tridep.kernels.types cimport f32, i16


cdef class Labelling(Stage):
    cdef ClassScorer scorer
    cdef f32 logit
    cdef i16* scores  # of the words of the last batch, `scorer.width` for each
    cdef const i16* score(self, Words words) except NULL nogil

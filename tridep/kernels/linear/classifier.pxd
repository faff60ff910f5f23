from tridep.kernels.cpu cimport td_rows
from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i8, i16, i32

cdef extern from "linear/score_loops.h" nogil:
    enum: FEW_CLASSES "TD_FEW_CLASSES"
    void sum_fours "td_sum_fours"(
        const i8* table, const td_rows* rows, Py_ssize_t stride, Py_ssize_t examples, i16* sums
    )
    i16 largest "td_largest"(const i16* scores, int start, int stop)
    int best_class "td_best_class"(const i16* scores, int count)


cdef class ClassScorer(Scratch):
    cdef KeyMaker maker
    cdef const i8[::1] table
    cdef const i32[::1] columns
    cdef bint in_order
    cdef int classes, width
    cdef i16* score(self, Words words, const i32* roles, int role_count) except NULL nogil

from tridep.kernels.chart cimport Chart
from tridep.kernels.types cimport f32, i32

cdef f32 tree_score(Chart chart) except? 0 nogil
cdef int climb(Chart chart) except -1 nogil
cdef i32* mark_crossing(Chart chart) except NULL nogil

from tridep.kernels.chart cimport Chart
from tridep.kernels.types cimport FAILED, f32, i32

cdef f32 tree_score(Chart chart) except? FAILED nogil
cdef int climb(Chart chart) except -1 nogil
cdef i32* mark_crossing(Chart chart) except NULL nogil

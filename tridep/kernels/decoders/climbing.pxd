from tridep.kernels.decoders.koo_collins cimport ArcChart
from tridep.kernels.types cimport FAILED, f32, i32

cdef f32 tree_score(ArcChart chart) except? FAILED nogil
cdef int climb(ArcChart chart) except -1 nogil
cdef i32* mark_crossing(ArcChart chart) except NULL nogil

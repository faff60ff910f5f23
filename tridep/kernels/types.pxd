from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint32_t

ctypedef int8_t i8
ctypedef int16_t i16
ctypedef int32_t i32
ctypedef int64_t i64
ctypedef uint8_t u8
ctypedef uint32_t u32
ctypedef float f32
ctypedef double f64

# A function that returns a score takes the GIL to look for an error whenever it returns this.
cdef enum:
    FAILED = 1 << 30

from tridep.kernels.types cimport f32, i8, i16, i32, u32

cdef extern from "cpu.h" nogil:
    ctypedef enum td_path:
        TD_PORTABLE
        TD_PATHS

cdef extern from "hash.h" nogil:
    const u32 TD_HASH_START
    enum: TD_ARITY
    u32 td_mix(u32 x)
    u32 td_hash_step(u32 state, u32 character)

cdef extern from "linear/vector.h" nogil:
    ctypedef struct td_features:
        const u32* left
        const u32* right
        const u32* shape_masks
        u32 shape, mask
        int count

    ctypedef struct td_rows:
        const u32* keys
        u32 mask
        int count, width

    ctypedef struct td_ops:
        void (*make_keys)(const u32*, const i32*, int, const u32*, int, u32*) noexcept nogil
        void (*dot_i16)(const i16*, const td_features*, int, f32*) noexcept nogil
        void (*dot_f32)(const f32*, const td_features*, int, f32*) noexcept nogil
        void (*sum_rows_i8)(const i8*, const td_rows*, i16*) noexcept nogil
        void (*sum_rows_f32)(const f32*, const td_rows*, f32*) noexcept nogil
        void (*update_rows)(f32*, f32*, const td_rows*, const f32*, f32) noexcept nogil

    u32 td_feature_index(const td_features* features, int t)
    void td_prefetch(const void* address)

cdef td_path current_path() noexcept nogil
cdef const td_ops* current_ops() noexcept nogil


cdef inline u32 mask_of(size_t entries) noexcept nogil:
    """A table has a power of two of entries that keys index, then a shorter overhang."""
    cdef size_t size = 1
    while 2 * size <= entries:
        size *= 2
    return <u32>(size - 1)

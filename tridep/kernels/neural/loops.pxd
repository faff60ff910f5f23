from libc.stddef cimport ptrdiff_t

from tridep.kernels.cpu cimport td_path
from tridep.kernels.types cimport f32, i8, i16, i32, u8, u32

cdef extern from "neural/cell_loops.h" nogil:
    enum: TD_LEVELS, TD_ZERO, TD_PANEL, TD_DEPTH
    const f32 CLIP_RANGE

    ctypedef struct td_layer:
        const i8* weights
        const i32* starts
        const f32* scales
        const f32* biases
        ptrdiff_t inner, columns
        const u8* runs

    ctypedef struct td_step:
        const f32* from_input
        const f32* from_state
        const f32* scales
        const f32* biases
        ptrdiff_t size
        int gates

    int padded(int size)
    void td_find_runs(td_layer*, u8* runs)
    void td_affine(td_path, const td_layer*, const u8* inputs, ptrdiff_t rows, f32* out)
    void step_cell(td_path, const td_step*, f32* cell, f32* state, u8* levels)
    void quantise(td_path, f32* values, ptrdiff_t count, f32 range, u8* levels)
    void to_scores(td_path, const f32* logits, ptrdiff_t count, f32 factor, i16* scores)
    void add_row(td_path, const i8* row, f32 scale, ptrdiff_t width, f32* sums)
    void match_heads(td_path, const f32*, const f32*, ptrdiff_t width, ptrdiff_t size, f32* scores)

cdef extern from "neural/rounding_loops.h" nogil:
    void round_row(td_path, const f32* row, ptrdiff_t width, u8* levels, f32* unit)
    void round_columns(
        td_path, const f32* values, ptrdiff_t rows, ptrdiff_t columns, ptrdiff_t inner, u32* quads,
        f32* units, f32* spare,
    )
    void to_weights(td_path, u32* quads, ptrdiff_t inner, ptrdiff_t columns, i32* starts)
    void rescale(td_path, f32* row, ptrdiff_t width, f32 unit, const f32* added)

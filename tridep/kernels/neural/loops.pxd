from libc.stddef cimport ptrdiff_t

from tridep.kernels.cpu cimport td_path
from tridep.kernels.types cimport f32, i8, i32, u8, u32

cdef extern from "neural/cell_loops.h" nogil:
    enum: TD_LEVELS, TD_ZERO, TD_PANEL, TD_DEPTH
    const f32 REACH

    ctypedef struct td_layer:
        const i8* weights
        const i32* starts
        const f32* scales
        const f32* biases
        ptrdiff_t inner, columns

    int padded(int size)
    void td_affine(td_path, const td_layer*, const u8* inputs, ptrdiff_t rows, f32* out)
    void step_cells(td_path, f32* gates, f32* cells, f32* states, ptrdiff_t rows, ptrdiff_t width)
    void quantise(td_path, f32* values, ptrdiff_t count, f32 reach, u8* levels)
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

# A word's vector. For arcs: what it seeks in a head, what it offers as one, and in each of the two
# roles a score for every binned offset. For labels, in each role: a part to add and a part to
# multiply. The scores of its tags come last.
cdef enum:
    MATCHED = 80
    BINS = 16
    SEEKS = 0
    OFFERS = MATCHED
    AS_DEPENDENT = 2 * MATCHED
    AS_HEAD = AS_DEPENDENT + BINS
    ADDED = 48
    LABEL_INPUTS = 80
    LABEL_AS_DEPENDENT = AS_HEAD + BINS
    LABEL_AS_HEAD = LABEL_AS_DEPENDENT + LABEL_INPUTS
    TAGS = LABEL_AS_HEAD + LABEL_INPUTS

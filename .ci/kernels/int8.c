/* sources: neural/int8_portable.c neural/int8_avx2.c neural/int8_neon.c */
#include "harness.h"
#include "neural/cell_loops.h"

/* Every third round has the largest products, whose sums must not overflow. */
static void check_affine(td_path path) {
    const int rows = between(1, 11), inner = 16 * between(1, 6), columns = TD_PANEL * between(1, 3);
    const int is_extreme = round_number % 3 == 0, extreme = is_tiny ? TD_LEVELS : -TD_LEVELS;
    int8_t *weights = zeros(inner * columns, 1);
    uint8_t *in = zeros(rows * inner, 1);
    int32_t *starts = zeros(columns, 4);
    float *out = zeros(rows * columns, 4);
    for (int i = 0; i < inner * columns; i++)
        weights[i] = is_extreme ? extreme : between(-TD_LEVELS, TD_LEVELS);
    for (int i = 0; i < rows * inner; i++)
        in[i] = TD_ZERO + (is_extreme ? TD_LEVELS : between(-TD_LEVELS, TD_LEVELS));
    for (int c = 0; c < columns; c++) starts[c] = between(-9999, 9999);
    const float *scales = positives(columns), *biases = floats(columns, 1);
    td_affine(path, &(td_layer){weights, starts, scales, biases, inner, columns}, in, rows, out);
    show_floats("affine", out, rows * columns);
}

static void check_cells(td_path path) {
    const int rows = between(1, 3), width = 16 * between(1, 3), size = rows * width;
    float *gates = floats(4 * size, 8), *cells = floats(size, 8), *states = zeros(size, 4);
    step_cells(path, gates, cells, states, rows, width);
    show_floats("step_cells", states, size);
    step_back(path, gates, floats(size, 1), states, cells, zeros(width, 4), rows, width);
    show_floats("step_back", gates, 4 * size);

    uint8_t *levels = zeros(size, 1);
    quantise(path, floats(size, 8), size, REACH, levels);
    show("quantise", levels, size);
    const int8_t *row = random_bytes(size);
    add_row(path, row, positive(), size, states);
    show_floats("add_row", states, size);
    const float *seeks = floats(4, 1);
    match_heads(path, seeks, floats(4 * size, 1), 4, size, states);
    show_floats("match_heads", states, size);
}

static void check(td_path path) { check_affine(path), check_cells(path); }

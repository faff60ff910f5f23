/* sources: neural/int8_portable.c neural/int8_avx2.c neural/int8_avx512.c neural/int8_neon.c */
#include "harness.h"
#include "neural/learning_loops.h"
#include "neural/transformer_loops.h"

/* Every third round has the largest products, whose sums must not overflow. */
static void check_affine(td_path path) {
    const int rows = between(1, 14), inner = 16 * between(1, 6), columns = TD_PANEL * between(1, 9);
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
    const int count = between(3, 4);
    float *gates = floats(4 * size, 8), *cells = floats(size, 1), *states = zeros(size, 4);
    uint8_t *levels = zeros(size, 1);
    const float *from_state = floats(4 * size, 8), *scales = positives(4 * size);
    const td_step step = {gates, from_state, scales, floats(4 * size, 1), size, count};
    step_cell(path, &step, cells, states, levels);
    show_floats("step_cell", states, size);
    show("its levels", levels, size);
    step_forward(path, gates, cells, states, size, count);
    show_floats("step_forward", states, size);
    step_back(path, gates, floats(size, 1), states, cells, size, count);
    show_floats("step_back", gates, 4 * size);

    quantise(path, floats(size, 8), size, CLIP_RANGE, levels);
    show("quantise", levels, size);
    const int8_t *row = random_bytes(size);
    add_row(path, row, positive(), size, states);
    show_floats("add_row", states, size);
    const float *seeks = floats(4, 1);
    match_heads(path, seeks, floats(4 * size, 1), 4, size, states);
    show_floats("match_heads", states, size);
}

static void check_rounding(td_path path) {
    const int rows = between(1, 16), columns = TD_PANEL * between(1, 3);
    const float *values = floats(rows * columns, 8);
    float *units = zeros(columns, 4);
    uint32_t *quads = zeros(16 * columns, 1);
    int32_t *starts = zeros(columns, 4);
    round_row(path, values, columns - 3, (uint8_t *)quads, units);
    show("round_row", quads, columns);
    round_columns(path, values, rows, columns, 16, quads, units, zeros(2 * columns, 4));
    to_weights(path, quads, 16, columns, starts);
    show("round_columns", quads, 16 * columns);
    show("to_weights", starts, 4 * columns);
    rescale(path, units, columns, positive(), values);
    show_floats("rescale", units, columns);
}

static void check_learning(td_path path) {
    const int count = between(1, 40);
    float *values = zeros(count, 4), *means = floats(count, 1), *squares = positives(count);
    drop(path, floats(count, 8), count, 0.3f, round_number, values);
    descend(path, values, floats(count, 1), means, squares, count, 0.01f, 0.99f);
    add_scaled(path, values, means, positive(), count);
    show_floats("descend", values, count);
}

static void check_transformer(td_path path) {
    const int width = STRIPE * between(1, 3);
    float *row = zeros(width, 4), *spare = zeros(width, 4);
    rotate(path, floats(width, 1), width, spare, row);
    gelu(path, row, width, spare);
    const float *change = floats(width, 1);
    add_and_norm(path, row, change, width, floats(2 * width, 1), 1e-5f);
    show_floats("add_and_norm", row, width);
    softmax(path, row, width - between(0, 15), 2);
    show_floats("softmax", row, width);
}

static void check(td_path path) {
    check_affine(path), check_cells(path), check_rounding(path);
    check_learning(path), check_transformer(path);
}

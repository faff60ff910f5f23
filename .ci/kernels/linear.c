/* sources: linear/vector_portable.c linear/vector_avx2.c linear/vector_neon.c */
#include "harness.h"
#include "linear/key_loops.h"
#include "linear/span_loops.h"

#define TABLE 1024
#define WIDEST (9 * TD_ROW_BLOCK)
#define PARTS 12

static void check_keys(td_path path, const td_ops *ops) {
    const int count = TD_LANES * between(1, 8), arity = between(1, TD_ARITY);
    uint32_t *values = random_bytes(4 * 64 * TD_LANES), *keys = zeros(count * TD_LANES, 4);
    int32_t *slots = zeros(arity * count, 4);
    memset(values, 0, 4 * TD_LANES);
    for (int t = 0, used = arity; t < count; t++) {
        if (next() % 4 == 0) used = between(0, arity);
        for (int j = 0; j < used; j++) slots[j * count + t] = between(1, 63);
    }
    ops->make_keys(values, slots, arity, random_bytes(4 * count), count, keys);
    show("make_keys", keys, 4 * count);
    const td_templates templates = {values, random_bytes(4 * count), slots, arity, count};
    td_key_rows(path, &templates, between(1, TD_LANES), keys);
    show("key_rows", keys, 4 * count * TD_LANES);
}

static void check_spans(td_path path) {
    const int n = between(2, 20), stride = n + LANES + 1, size = (n + 2) * stride;
    float *tables = zeros(TD_SPAN_TABLES * size, 4), *t[TD_SPAN_TABLES];
    for (int i = 0; i < TD_SPAN_TABLES * size; i++) tables[i] = -INFINITY;
    for (int i = 0; i < TD_SPAN_TABLES; i++) t[i] = tables + i * size;
    const td_spans s = {t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8], n, stride};
    for (int i = 1; i <= n; i++) {
        s.right[i] = s.left[i] = 0;
        s.around_left[(i - 1) * stride + 1] = positive();
        s.around_right[(n - i) * stride + i] = positive();
        for (int w = 1; i + w <= n; w++)
            s.arc_right[w * stride + i] = positive(), s.arc_left[w * stride + i] = -positive();
    }
    td_inside(path, &s), td_outside(path, &s);
    show_floats("spans", tables, TD_SPAN_TABLES * size);
}

static void check_dots(const td_ops *ops) {
    td_features parts[PARTS];
    float sums[PARTS];
    for (int p = 0; p < PARTS; p++) {
        const int count = p ? between(0, p * p) : TD_MOST_FEATURES;
        const uint32_t *keys = random_bytes(3 * 4 * count);
        parts[p] = (td_features){keys, keys + count, keys + 2 * count, next(), TABLE - 1, count};
    }
    ops->dot_i16(random_bytes(2 * TABLE), parts, PARTS, sums);
    show_floats("dot_i16", sums, PARTS);
    ops->dot_f32(floats(TABLE, 1), parts, PARTS, sums);
    show_floats("dot_f32", sums, PARTS);
}

static void check_rows(const td_ops *ops) {
    const int count = next() % 4 ? between(1, 8) : TD_MOST_FEATURES;
    const int width = TD_ROW_BLOCK * between(1, WIDEST / TD_ROW_BLOCK);
    const td_rows rows = {random_bytes(4 * count), TABLE - 1, count, width};
    int16_t narrow[WIDEST];
    float wide[WIDEST], *table = floats(TABLE + WIDEST, 1), *squares = positives(TABLE + WIDEST);
    float *gradient = floats(width, 1);
    ops->sum_rows_i8(random_bytes(TABLE + WIDEST), &rows, narrow);
    show("sum_rows_i8", narrow, 2 * width);
    ops->sum_rows_f32(table, &rows, wide);
    show_floats("sum_rows_f32", wide, width);
    for (int c = 0; c < width; c += 4)
        if (next() >> 31) memset(gradient + c, 0, 4 * sizeof *gradient);
    ops->update_rows(table, squares, &rows, gradient, 0.1f);
    show_floats("update_rows", table, TABLE + WIDEST);
    show_floats("update_rows_squares", squares, TABLE + WIDEST);
}

static void check(td_path path) {
    const td_ops *ops = path == TD_NEON ? td_neon() : td_has_avx2(path) ? td_avx2() : &td_portable;
    check_keys(path, ops), check_dots(ops), check_rows(ops), check_spans(path);
}

#include <stddef.h>

#include "vector.h"

#ifdef __aarch64__

#include <arm_neon.h>

#include "hash.h"

#define HALF (TD_LANES / 2) /* the lanes of one register */

static inline uint32x4_t gather(const uint32_t *values, const int32_t *i) {
    return (uint32x4_t){values[i[0]], values[i[1]], values[i[2]], values[i[3]]};
}

static void make_keys(const uint32_t *values, const int32_t *slots, int arity,
                      const uint32_t *seeds, int count, uint32_t *keys) {
    for (ptrdiff_t t = 0; t < count; t += HALF) {
        uint32x4_t key = vld1q_u32(seeds + t);
        const int32_t *i = slots + t;
        /* Templates have no holes, so the first empty slots are the end. */
        for (ptrdiff_t j = 0; j < arity && (i[0] | i[1] | i[2] | i[3]); j++, i += count)
            key = vmlaq_n_u32(key, gather(values, i), TD_ATOM_FACTORS[j]);
        key = vmulq_n_u32(key ^ (key >> 16), TD_MIX_FACTOR);
        vst1q_u32(keys + t, key ^ (key >> 15));
    }
}

/* Of the features t to t + 3. */
static inline uint32x4_t indices_at(const td_features *f, int t) {
    const uint32x4_t shapes = vld1q_u32(f->shape_masks + t) & f->shape;
    return (vld1q_u32(f->left + t) ^ vld1q_u32(f->right + t) ^ shapes) & f->mask;
}

static void dot_i16(const int16_t *table, const td_features *parts, int count, float *sums) {
    for (int p = 0; p < count; p++) {
        const td_features part = parts[p];
        int32_t sum = 0, t = 0;
        for (; t + HALF <= part.count; t += HALF) {
            const uint32x4_t i = indices_at(&part, t);
            sum += table[i[0]] + table[i[1]] + table[i[2]] + table[i[3]];
        }
        for (; t < part.count; t++) sum += table[td_feature_index(&part, t)];
        sums[p] = (float)sum;
    }
}

static inline float32x4_t weights_at(const float *table, const td_features *f, int t) {
    const uint32x4_t i = indices_at(f, t);
    return (float32x4_t){table[i[0]], table[i[1]], table[i[2]], table[i[3]]};
}

static void dot_f32(const float *table, const td_features *parts, int count, float *sums) {
    for (int p = 0; p < count; p++) {
        const td_features part = parts[p];
        float32x4_t low = {0}, high = {0};
        int t = 0;
        for (; t + TD_LANES <= part.count; t += TD_LANES)
            low += weights_at(table, &part, t), high += weights_at(table, &part, t + HALF);
        const float32x4_t half = low + high;
        float sum = (half[0] + half[2]) + (half[1] + half[3]);
        for (; t < part.count; t++) sum += table[td_feature_index(&part, t)];
        sums[p] = sum;
    }
}

/* Sums `blocks` blocks of every row at once, so that the sums stay in registers. */
static inline void sum_blocks_i8(const int8_t *table, const td_rows *rows, int16_t *sums,
                                 const int blocks) {
    int16x8_t low[4] = {{0}}, high[4] = {{0}};
    for (int t = 0; t < rows->count; t++)
        for (int b = 0; b < blocks; b++) {
            const int8x16_t row = vld1q_s8(table + (rows->keys[t] & rows->mask) + b * TD_ROW_BLOCK);
            low[b] = vaddw_s8(low[b], vget_low_s8(row)), high[b] = vaddw_high_s8(high[b], row);
        }
    for (int b = 0; b < blocks; b++, sums += TD_ROW_BLOCK)
        vst1q_s16(sums, low[b]), vst1q_s16(sums + TD_ROW_BLOCK / 2, high[b]);
}

static void sum_rows_i8(const int8_t *table, const td_rows *rows, int16_t *sums) {
    int c = 0;
    for (; c + 4 * TD_ROW_BLOCK <= rows->width; c += 4 * TD_ROW_BLOCK)
        sum_blocks_i8(table + c, rows, sums + c, 4);
    switch ((rows->width - c) / TD_ROW_BLOCK) {
        case 3: sum_blocks_i8(table + c, rows, sums + c, 3); break;
        case 2: sum_blocks_i8(table + c, rows, sums + c, 2); break;
        case 1: sum_blocks_i8(table + c, rows, sums + c, 1); break;
    }
}

static void sum_rows_f32(const float *table, const td_rows *rows, float *sums) {
    for (int c = 0; c < rows->width; c += TD_ROW_BLOCK) {
        float32x4_t sum[TD_ROW_BLOCK / HALF] = {{0}};
        for (int t = 0; t < rows->count; t++)
            for (int b = 0; b < TD_ROW_BLOCK / HALF; b++)
                sum[b] += vld1q_f32(table + (rows->keys[t] & rows->mask) + c + b * HALF);
        for (int b = 0; b < TD_ROW_BLOCK / HALF; b++) vst1q_f32(sums + c + b * HALF, sum[b]);
    }
}

static inline void update_half(float *weights, float *squares, float32x4_t derivative, float rate) {
    const float32x4_t total = vld1q_f32(squares) + derivative * derivative;
    vst1q_f32(squares, total);
    vst1q_f32(weights, vld1q_f32(weights) - rate * derivative / vsqrtq_f32(total));
}

static void update_rows(float *table, float *squares, const td_rows *rows, const float *gradient,
                        float rate) {
    for (int block = 0; block < rows->width; block += TD_LANES) {
        const float32x4_t low = vld1q_f32(gradient + block), high = vld1q_f32(gradient + block + HALF);
        if (vminvq_u32(vceqzq_f32(low) & vceqzq_f32(high))) continue;
        for (int t = 0; t < rows->count; t++) {
            const uint32_t at = (rows->keys[t] & rows->mask) + block;
            update_half(table + at, squares + at, low, rate);
            update_half(table + at + HALF, squares + at + HALF, high, rate);
        }
    }
}

const td_ops *td_neon(void) {
    static td_ops neon;
    if (!neon.make_keys) {
        neon = td_portable;
        neon.make_keys = make_keys, neon.dot_i16 = dot_i16, neon.dot_f32 = dot_f32;
        neon.sum_rows_i8 = sum_rows_i8, neon.sum_rows_f32 = sum_rows_f32;
        neon.update_rows = update_rows;
    }
    return &neon;
}

#else

const td_ops *td_neon(void) { return NULL; }

#endif

#include <math.h>
#include <string.h>

#include "hash.h"
#include "vector.h"

static void make_keys(const uint32_t *values, const int32_t *slots, int arity,
                      const uint32_t *seeds, int count, uint32_t *keys) {
    for (int t = 0; t < count; t++) {
        uint32_t key = seeds[t];
        for (int j = 0; j < arity; j++) key += values[slots[j * count + t]] * TD_ATOM_FACTORS[j];
        keys[t] = td_mix(key);
    }
}

static void dot_i16(const int16_t *table, const td_features *parts, int count, float *sums) {
    for (int p = 0; p < count; p++) {
        int32_t sum = 0;
        for (int t = 0; t < parts[p].count; t++) sum += table[td_feature_index(parts + p, t)];
        sums[p] = (float)sum;
    }
}

static float part_f32(const float *table, const td_features *features) {
    float lane[TD_LANES] = {0};
    int t = 0;
    for (; t + TD_LANES <= features->count; t += TD_LANES)
        for (int j = 0; j < TD_LANES; j++) lane[j] += table[td_feature_index(features, t + j)];
    float sum = ((lane[0] + lane[4]) + (lane[2] + lane[6])) +
                ((lane[1] + lane[5]) + (lane[3] + lane[7]));
    for (; t < features->count; t++) sum += table[td_feature_index(features, t)];
    return sum;
}

static void dot_f32(const float *table, const td_features *parts, int count, float *sums) {
    for (int p = 0; p < count; p++) sums[p] = part_f32(table, parts + p);
}

/* Compilers turn a block into whatever vectors the CPU has. */
typedef int8_t narrow_block __attribute__((vector_size(TD_ROW_BLOCK)));
typedef int16_t wide_block __attribute__((vector_size(2 * TD_ROW_BLOCK)));

static void sum_rows_i8(const int8_t *table, const td_rows *rows, int16_t *sums) {
    for (int c = 0; c < rows->width; c += TD_ROW_BLOCK) {
        wide_block sum = {0};
        for (int t = 0; t < rows->count; t++) {
            narrow_block row;
            memcpy(&row, table + (rows->keys[t] & rows->mask) + c, sizeof row);
            sum += __builtin_convertvector(row, wide_block);
        }
        memcpy(sums + c, &sum, sizeof sum);
    }
}

static void sum_rows_f32(const float *restrict table, const td_rows *rows, float *restrict sums) {
    memset(sums, 0, rows->width * sizeof *sums);
    for (int t = 0; t < rows->count; t++) {
        const float *row = table + (rows->keys[t] & rows->mask);
        for (int c = 0; c < rows->width; c++) sums[c] += row[c];
    }
}

static void update_rows(float *table, float *squares, const td_rows *rows, const float *gradient,
                        float rate) {
    for (int block = 0; block < rows->width; block += TD_LANES) {
        int moves = 0;
        for (int c = block; c < block + TD_LANES; c++) moves |= gradient[c] != 0;
        for (int t = 0; moves && t < rows->count; t++) {
            uint32_t row = rows->keys[t] & rows->mask;
            for (int c = block; c < block + TD_LANES; c++) {
                squares[row + c] += gradient[c] * gradient[c];
                table[row + c] -= rate * gradient[c] / sqrtf(squares[row + c]);
            }
        }
    }
}

const td_ops td_portable = {
    make_keys, dot_i16, dot_f32, sum_rows_i8, sum_rows_f32, update_rows,
};

/* The inner loops, once for each CPU path. All paths give the same bits. */
#ifndef TRIDEP_VECTOR_H
#define TRIDEP_VECTOR_H

#include <stdint.h>

#include "cpu.h"

#define TD_LANES 8      /* floats are summed in this many interleaved partial sums */
#define TD_MOST_FEATURES 256
#define TD_ROW_BLOCK 16 /* the width of a row is a multiple of this */

/* Feature t of a part has the index (left[t] ^ right[t] ^ (shape & shape_masks[t])) & mask. */
typedef struct {
    const uint32_t *left, *right, *shape_masks;
    uint32_t shape, mask;
    int count;
} td_features;

/* Feature t of an example owns the `width` weights from keys[t] & mask on. */
typedef struct {
    const uint32_t *keys;
    uint32_t mask;
    int count, width;
} td_rows;

typedef struct {
    /* Key t joins seeds[t] and values[slots[j * count + t]], j < arity. Slot 0 holds zero.
       `count` is a multiple of TD_LANES. */
    void (*make_keys)(const uint32_t *values, const int32_t *slots, int arity,
                      const uint32_t *seeds, int count, uint32_t *keys);
    /* The sum of the weights of each of `count` parts. */
    void (*dot_i16)(const int16_t *table, const td_features *parts, int count, float *sums);
    void (*dot_f32)(const float *table, const td_features *parts, int count, float *sums);
    /* At most TD_MOST_FEATURES rows, so that the sums fit. */
    void (*sum_rows_i8)(const int8_t *table, const td_rows *rows, int16_t *sums);
    void (*sum_rows_f32)(const float *table, const td_rows *rows, float *sums);
    /* One AdaGrad step down `gradient`. `squares` is positive. */
    void (*update_rows)(float *table, float *squares, const td_rows *rows,
                        const float *gradient, float rate);
} td_ops;

extern const td_ops td_portable;

/* Each is NULL in a build for another architecture. */
const td_ops *td_avx2(void);
const td_ops *td_neon(void);

static inline uint32_t td_feature_index(const td_features *f, int t) {
    return (f->left[t] ^ f->right[t] ^ (f->shape & f->shape_masks[t])) & f->mask;
}

static inline void td_prefetch(const void *address) { __builtin_prefetch(address); }

#endif

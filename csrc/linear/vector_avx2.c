#include <stddef.h>

#include "vector.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#include "hash.h"

AVX2 static inline __m256i load(const void *address) { return _mm256_loadu_si256(address); }

AVX2 static inline __m256i spread(const uint32_t *values, int32_t slot) {
    return _mm256_set1_epi32((int)values[slot]);
}

/* Broadcasts and blends, which unlike inserts do not queue for the shuffle unit. */
AVX2 static inline __m256i gather(const uint32_t *values, const int32_t *i) {
    __m256i a = _mm256_blend_epi32(spread(values, i[0]), spread(values, i[1]), 0x02);
    __m256i b = _mm256_blend_epi32(spread(values, i[2]), spread(values, i[3]), 0x08);
    __m256i c = _mm256_blend_epi32(spread(values, i[4]), spread(values, i[5]), 0x20);
    __m256i d = _mm256_blend_epi32(spread(values, i[6]), spread(values, i[7]), 0x80);
    return _mm256_blend_epi32(_mm256_blend_epi32(a, b, 0x0c), _mm256_blend_epi32(c, d, 0xc0), 0xf0);
}

AVX2 static void make_keys(const uint32_t *values, const int32_t *slots, int arity,
                           const uint32_t *seeds, int count, uint32_t *keys) {
    for (ptrdiff_t t = 0; t < count; t += TD_LANES) {
        __m256i key = load(seeds + t);
        const int32_t *i = slots + t;
        for (ptrdiff_t j = 0; j < arity; j++, i += count) {
            if (_mm256_testz_si256(load(i), load(i))) break; /* templates have no holes */
            __m256i factor = _mm256_set1_epi32((int)TD_ATOM_FACTORS[j]);
            key = _mm256_add_epi32(key, _mm256_mullo_epi32(gather(values, i), factor));
        }
        key = _mm256_xor_si256(key, _mm256_srli_epi32(key, 16));
        key = _mm256_mullo_epi32(key, _mm256_set1_epi32(TD_MIX_FACTOR));
        key = _mm256_xor_si256(key, _mm256_srli_epi32(key, 15));
        _mm256_storeu_si256((__m256i *)(keys + t), key);
    }
}

/* Indices are made eight at a time, but loaded one by one: a gather takes twice as long on the
   many CPUs whose microcode guards it against leaks. */
AVX2 static inline int index_block(const td_features *f, uint32_t *indices) {
    const __m256i shape = _mm256_set1_epi32((int)f->shape), mask = _mm256_set1_epi32((int)f->mask);
    const uint32_t *left = f->left, *right = f->right, *shape_masks = f->shape_masks;
    const ptrdiff_t whole = f->count & -TD_LANES;
    for (ptrdiff_t t = 0; t < whole; t += TD_LANES) {
        __m256i key = _mm256_xor_si256(load(left + t), load(right + t));
        key = _mm256_xor_si256(key, _mm256_and_si256(shape, load(shape_masks + t)));
        _mm256_storeu_si256((__m256i *)(indices + t), _mm256_and_si256(key, mask));
    }
    __asm__("" : : "r"(indices) : "memory"); /* or the compiler takes the vectors apart */
    return (int)whole;
}

/* The indices of many parts are made first, so that their loads follow closely and overlap. */
AVX2 static void dot_i16(const int16_t *table, const td_features *parts, int count, float *sums) {
    uint32_t indices[4 * TD_MOST_FEATURES];
    for (ptrdiff_t first = 0, stop = 0; first < count;) {
        uint32_t *end = indices;
        for (; stop < count && end <= indices + 3 * TD_MOST_FEATURES; stop++)
            end += index_block(parts + stop, end);
        for (const uint32_t *i = indices; first < stop; first++) {
            const td_features *part = parts + first;
            int32_t sum = 0, whole = part->count & -TD_LANES;
            for (const uint32_t *last = i + whole; i < last; i += TD_LANES)
                sum += table[i[0]] + table[i[1]] + table[i[2]] + table[i[3]] + table[i[4]] +
                       table[i[5]] + table[i[6]] + table[i[7]];
            for (int t = whole; t < part->count; t++) sum += table[td_feature_index(part, t)];
            sums[first] = (float)sum;
        }
    }
}

AVX2 static inline float part_f32(const float *table, const td_features *features) {
    uint32_t indices[TD_MOST_FEATURES];
    __m256 lanes = _mm256_setzero_ps();
    int t = index_block(features, indices);
    for (const uint32_t *i = indices; i < indices + t; i += TD_LANES)
        lanes = _mm256_add_ps(lanes, _mm256_setr_ps(table[i[0]], table[i[1]], table[i[2]],
                                                    table[i[3]], table[i[4]], table[i[5]],
                                                    table[i[6]], table[i[7]]));
    __m128 half = _mm_add_ps(_mm256_castps256_ps128(lanes), _mm256_extractf128_ps(lanes, 1));
    half = _mm_add_ps(half, _mm_movehl_ps(half, half));
    float sum = _mm_cvtss_f32(_mm_add_ss(half, _mm_movehdup_ps(half)));
    for (; t < features->count; t++) sum += table[td_feature_index(features, t)];
    return sum;
}

AVX2 static void dot_f32(const float *table, const td_features *parts, int count, float *sums) {
    for (int p = 0; p < count; p++) sums[p] = part_f32(table, parts + p);
}

/* Sums `blocks` blocks of every row at once, so that the sums stay in registers. */
AVX2 static inline void sum_blocks_i8(const int8_t *table, const td_rows *rows, int16_t *sums,
                                      const int blocks) {
    __m256i sum[8] = {{0}};
    for (int t = 0; t < rows->count; t++) {
        const __m128i *row = (const __m128i *)(table + (rows->keys[t] & rows->mask));
        for (int b = 0; b < blocks; b++)
            sum[b] = _mm256_add_epi16(sum[b], _mm256_cvtepi8_epi16(_mm_loadu_si128(row + b)));
    }
    for (int b = 0; b < blocks; b++) _mm256_storeu_si256((__m256i *)sums + b, sum[b]);
}

AVX2 static void sum_rows_i8(const int8_t *table, const td_rows *rows, int16_t *sums) {
    int c = 0;
    for (; c + 8 * TD_ROW_BLOCK <= rows->width; c += 8 * TD_ROW_BLOCK)
        sum_blocks_i8(table + c, rows, sums + c, 8);
    for (; c + 4 * TD_ROW_BLOCK <= rows->width; c += 4 * TD_ROW_BLOCK)
        sum_blocks_i8(table + c, rows, sums + c, 4);
    switch ((rows->width - c) / TD_ROW_BLOCK) {
        case 3: sum_blocks_i8(table + c, rows, sums + c, 3); break;
        case 2: sum_blocks_i8(table + c, rows, sums + c, 2); break;
        case 1: sum_blocks_i8(table + c, rows, sums + c, 1); break;
    }
}

AVX2 static void sum_rows_f32(const float *table, const td_rows *rows, float *sums) {
    for (int c = 0; c < rows->width; c += TD_ROW_BLOCK) {
        __m256 low = _mm256_setzero_ps(), high = low;
        for (int t = 0; t < rows->count; t++) {
            const float *row = table + (rows->keys[t] & rows->mask) + c;
            low = _mm256_add_ps(low, _mm256_loadu_ps(row));
            high = _mm256_add_ps(high, _mm256_loadu_ps(row + TD_LANES));
        }
        _mm256_storeu_ps(sums + c, low);
        _mm256_storeu_ps(sums + c + TD_LANES, high);
    }
}

AVX2 static void update_rows(float *table, float *squares, const td_rows *rows,
                             const float *gradient, float rate) {
    for (int block = 0; block < rows->width; block += TD_LANES) {
        __m256 derivative = _mm256_loadu_ps(gradient + block);
        if (!_mm256_movemask_ps(_mm256_cmp_ps(derivative, _mm256_setzero_ps(), _CMP_NEQ_UQ))) continue;
        __m256 square = _mm256_mul_ps(derivative, derivative);
        __m256 step = _mm256_mul_ps(_mm256_set1_ps(rate), derivative);
        for (int t = 0; t < rows->count; t++) {
            uint32_t at = (rows->keys[t] & rows->mask) + block;
            __m256 total = _mm256_add_ps(_mm256_loadu_ps(squares + at), square);
            __m256 change = _mm256_div_ps(step, _mm256_sqrt_ps(total));
            _mm256_storeu_ps(squares + at, total);
            _mm256_storeu_ps(table + at, _mm256_sub_ps(_mm256_loadu_ps(table + at), change));
        }
    }
}

static const td_ops avx2 = {
    make_keys, dot_i16, dot_f32, sum_rows_i8, sum_rows_f32, update_rows,
};

const td_ops *td_avx2(void) { return &avx2; }

#else

const td_ops *td_avx2(void) { return NULL; }

#endif

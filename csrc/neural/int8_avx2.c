#include "int8.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <string.h>

#define BLOCK 3                    /* rows, whose sums stay in registers */
#define STEP (TD_PANEL * TD_DEPTH) /* the weights of one step */
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)
#define INLINE AVX2 static inline __attribute__((always_inline))
#define PINNED(vector) __asm__ volatile("" : "+x"(vector)) /* or GCC copies and spills it */

INLINE __m256i load(const void *address) { return _mm256_loadu_si256(address); }

INLINE __m256i spread(const uint8_t *four) {
    int32_t bits;
    memcpy(&bits, four, sizeof bits);
    return _mm256_set1_epi32(bits);
}

/* So many `steps` are added in 16 bits, and then share one widening. */
INLINE void add_run(__m256i sums[BLOCK][2], const int8_t *weights, const uint8_t *in,
                    ptrdiff_t inner, int rows, int steps) {
    static const int16_t ones[16] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    __m256i pairs[BLOCK][2];
    EACH(step, steps) {
        __m256i halves[2] = {load(weights + step * STEP), load(weights + step * STEP + 32)};
        __asm__("" : "+x"(halves[0]), "+x"(halves[1]));
        EACH(r, rows) {
            const __m256i inputs = spread(in + r * inner + step * TD_DEPTH);
            EACH(half, 2) {
                const __m256i products = _mm256_maddubs_epi16(inputs, halves[half]);
                pairs[r][half] = step ? _mm256_add_epi16(pairs[r][half], products) : products;
                PINNED(pairs[r][half]);
            }
        }
    }
    const int16_t *unseen = ones; /* no register is free to keep them */
    __asm__ volatile("" : "+r"(unseen));
    const __m256i widen = load(unseen);
    EACH(r, rows)
        EACH(half, 2) {
            sums[r][half] = _mm256_add_epi32(sums[r][half], _mm256_madd_epi16(pairs[r][half], widen));
            PINNED(sums[r][half]);
        }
}

INLINE void panel(const td_layer *layer, ptrdiff_t first, const uint8_t *in, int rows, float *out) {
    const ptrdiff_t inner = layer->inner;
    const int8_t *weights = layer->weights + first * inner;
    const int run = layer->runs ? layer->runs[first / TD_PANEL] : 2;
    const uint8_t *end = in + inner;
    __m256i sums[BLOCK][2];
    EACH(r, rows)
        EACH(half, 2) sums[r][half] = load(layer->starts + first + 8 * half);
#define RUNS_OF(steps)                                                                             \
    if (run >= steps)                                                                              \
        for (; end - in >= steps * TD_DEPTH; in += steps * TD_DEPTH, weights += steps * STEP)      \
            add_run(sums, weights, in, inner, rows, steps);
    RUNS_OF(8) RUNS_OF(4) RUNS_OF(2)
    EACH(r, rows)
        EACH(half, 2) {
            const ptrdiff_t c = first + 8 * half;
            const __m256 scaled = _mm256_cvtepi32_ps(sums[r][half]) * _mm256_loadu_ps(layer->scales + c);
            _mm256_storeu_ps(out + r * layer->columns + c, scaled + _mm256_loadu_ps(layer->biases + c));
        }
}

AVX2 void td_affine_avx2(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out) {
    const td_layer own = *layer; /* so that no store can seem to change it */
    for (ptrdiff_t first = 0; first < own.columns; first += TD_PANEL) {
        ptrdiff_t row = 0;
        for (; row + BLOCK <= rows; row += BLOCK)
            panel(&own, first, in + row * own.inner, BLOCK, out + row * own.columns);
        for (; row < rows; row++)
            panel(&own, first, in + row * own.inner, 1, out + row * own.columns);
    }
}

/* Whether no input can take a sum of so many `steps` out of 16 bits. The worst is the largest where
 * the weights have one sign, and 0 elsewhere. Twice such weights' sum is Σ|w| + |Σw|. */
INLINE int always_fits(const int8_t *weights, ptrdiff_t inner, int steps) {
    const __m256i ones = _mm256_set1_epi8(1), zero = _mm256_setzero_si256();
    __m256i worst = zero;
    for (ptrdiff_t first = 0; first < inner / TD_DEPTH; first += steps)
        EACH(half, 2) {
            __m256i sizes = zero, total = zero;
            for (ptrdiff_t step = first; step < first + steps && step < inner / TD_DEPTH; step++) {
                const __m256i own = load(weights + step * STEP + 32 * half);
                sizes = _mm256_add_epi16(sizes, _mm256_maddubs_epi16(_mm256_abs_epi8(own), ones));
                total = _mm256_add_epi16(total, _mm256_maddubs_epi16(ones, own));
            }
            worst = _mm256_max_epi16(worst, _mm256_add_epi16(sizes, _mm256_abs_epi16(total)));
        }
    const __m256i limit = _mm256_set1_epi16(2 * (INT16_MAX / (TD_ZERO + TD_LEVELS)));
    return !_mm256_movemask_epi8(_mm256_cmpgt_epi16(worst, limit));
}

AVX2 void td_find_runs_avx2(const td_layer *layer, uint8_t *runs) {
    for (ptrdiff_t first = 0; first < layer->columns; first += TD_PANEL) {
        const int8_t *weights = layer->weights + first * layer->inner;
        *runs++ = !always_fits(weights, layer->inner, 4)  ? 2
                  : always_fits(weights, layer->inner, 8) ? 8
                                                          : 4;
    }
}
#endif

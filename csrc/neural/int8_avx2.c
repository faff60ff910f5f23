#include "int8.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <string.h>

#define BLOCK 4 /* rows, whose sums stay in registers */
#define INLINE AVX2 static inline __attribute__((always_inline))

INLINE __m256i load(const void *address) { return _mm256_loadu_si256(address); }

INLINE __m256i spread(const uint8_t *four) {
    int32_t bits;
    memcpy(&bits, four, sizeof bits);
    return _mm256_set1_epi32(bits);
}

/* Two steps are added in 16 bits before they are widened, which saves a multiplication in four. */
INLINE void panel(const td_layer *layer, ptrdiff_t first, const uint8_t *in, int rows, float *out) {
    const ptrdiff_t inner = layer->inner;
    const int8_t *weights = layer->weights + first * inner;
    const __m256i ones = _mm256_set1_epi16(1);
    __m256i sums[BLOCK][2];
    for (int r = 0; r < rows; r++)
        for (int half = 0; half < 2; half++) sums[r][half] = load(layer->starts + first + 8 * half);
    for (ptrdiff_t k = 0; k < inner; k += 2 * TD_DEPTH, weights += 128)
        for (int r = 0; r < rows; r++) {
            const __m256i a = spread(in + r * inner + k), b = spread(in + r * inner + k + TD_DEPTH);
            for (int half = 0; half < 2; half++) {
                const __m256i pairs =
                    _mm256_add_epi16(_mm256_maddubs_epi16(a, load(weights + 32 * half)),
                                     _mm256_maddubs_epi16(b, load(weights + 32 * half + 64)));
                sums[r][half] = _mm256_add_epi32(sums[r][half], _mm256_madd_epi16(pairs, ones));
                __asm__("" : "+x"(sums[r][half])); /* or GCC copies each sum at every step */
            }
        }
    for (int r = 0; r < rows; r++)
        for (int half = 0; half < 2; half++) {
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
#endif

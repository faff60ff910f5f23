#include "int8.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <string.h>

#define ROWS 6   /* times PANELS sums stay in registers */
#define PANELS 4 /* each fills a vector */
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)
#define INLINE AVX512 static inline __attribute__((always_inline))

INLINE __m512i spread(const uint8_t *four) {
    int32_t bits;
    memcpy(&bits, four, sizeof bits);
    return _mm512_set1_epi32(bits);
}

/* VNNI multiplies TD_DEPTH inputs by their weights, and adds them to a column's sum, in one step. */
INLINE void block(const td_layer *layer, ptrdiff_t first, int panels, const uint8_t *in, int rows,
                  float *out) {
    const ptrdiff_t inner = layer->inner;
    const int8_t *weights = layer->weights + first * inner;
    __m512i sums[ROWS][PANELS], quads[PANELS];
    EACH(r, rows)
        EACH(p, panels)
            sums[r][p] = _mm512_loadu_si512(layer->starts + first + p * TD_PANEL);
    for (ptrdiff_t k = 0; k < inner; k += TD_DEPTH) {
        EACH(p, panels)
            quads[p] = _mm512_loadu_si512(weights + (p * inner + k) * TD_PANEL);
        EACH(r, rows) {
            const __m512i inputs = spread(in + r * inner + k);
            EACH(p, panels) /* with the intrinsic, GCC copies each sum at every step */
                __asm__("vpdpbusd %2, %1, %0" : "+v"(sums[r][p]) : "v"(inputs), "v"(quads[p]));
        }
    }
    EACH(r, rows)
        EACH(p, panels) {
            const ptrdiff_t c = first + p * TD_PANEL;
            const __m512 scaled = _mm512_cvtepi32_ps(sums[r][p]) * _mm512_loadu_ps(layer->scales + c);
            _mm512_storeu_ps(out + r * layer->columns + c, scaled + _mm512_loadu_ps(layer->biases + c));
        }
}

INLINE void all_rows(const td_layer *layer, ptrdiff_t first, int panels, const uint8_t *in,
                     ptrdiff_t rows, float *out) {
    for (; rows >= ROWS; rows -= ROWS, in += ROWS * layer->inner, out += ROWS * layer->columns)
        block(layer, first, panels, in, ROWS, out);
    EACH(left, ROWS - 1) /* each number of rows gets its own loop */
        if (rows == left + 1) block(layer, first, panels, in, left + 1, out);
}

AVX512 void td_affine_avx512(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out) {
    const td_layer own = *layer; /* so that no store can seem to change it */
    ptrdiff_t first = 0;
    for (; first + PANELS * TD_PANEL <= own.columns; first += PANELS * TD_PANEL)
        all_rows(&own, first, PANELS, in, rows, out);
    for (; first < own.columns; first += TD_PANEL) all_rows(&own, first, 1, in, rows, out);
}
#endif

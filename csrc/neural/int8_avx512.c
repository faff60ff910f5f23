#include "int8.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <string.h>

#define ROWS 6   /* times PANELS sums stay in registers */
#define PANELS 4 /* each fills a vector. Without VNNI, 16-bit sums take half of the registers. */
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)
#define INLINE AVX512 static inline __attribute__((always_inline))
#define PINNED(vector) __asm__ volatile("" : "+v"(vector)) /* or GCC copies and spills it */

typedef __m512i Sums[ROWS][PANELS];

INLINE __m512i spread(const uint8_t *four) {
    int32_t bits;
    memcpy(&bits, four, sizeof bits);
    return _mm512_set1_epi32(bits);
}

/* VNNI multiplies TD_DEPTH inputs by their weights, and adds them to a column's sum, in one step. */
INLINE void add_step(Sums sums, const int8_t *weights, const uint8_t *in, ptrdiff_t inner,
                     int panels, int rows) {
    __m512i quads[PANELS];
    EACH(p, panels) quads[p] = _mm512_loadu_si512(weights + p * inner * TD_PANEL);
    EACH(r, rows) {
        const __m512i inputs = spread(in + r * inner);
        EACH(p, panels) /* with the intrinsic, GCC copies each sum at every step */
            __asm__("vpdpbusd %2, %1, %0" : "+v"(sums[r][p]) : "v"(inputs), "v"(quads[p]));
    }
}

/* Without it, so many `steps` are added in 16 bits and then share one widening, as with AVX2. */
INLINE void add_run(Sums sums, const int8_t *weights, const uint8_t *in, ptrdiff_t inner,
                    int panels, int rows, int steps) {
    __m512i pairs[ROWS][PANELS], quads[PANELS];
    EACH(step, steps) {
        EACH(p, panels)
            quads[p] = _mm512_loadu_si512(weights + (p * inner + step * TD_DEPTH) * TD_PANEL);
        EACH(r, rows) {
            const __m512i inputs = spread(in + r * inner + step * TD_DEPTH);
            EACH(p, panels) {
                const __m512i products = _mm512_maddubs_epi16(inputs, quads[p]);
                pairs[r][p] = step ? _mm512_add_epi16(pairs[r][p], products) : products;
                PINNED(pairs[r][p]);
            }
        }
    }
    const __m512i widen = _mm512_set1_epi16(1);
    EACH(r, rows)
        EACH(p, panels) {
            sums[r][p] = _mm512_add_epi32(sums[r][p], _mm512_madd_epi16(pairs[r][p], widen));
            PINNED(sums[r][p]);
        }
}

INLINE void block(const td_layer *layer, ptrdiff_t first, int panels, const uint8_t *in, int rows,
                  float *out, int has_vnni) {
    const ptrdiff_t inner = layer->inner;
    const int8_t *weights = layer->weights + first * inner;
    ptrdiff_t k = 0;
    Sums sums;
    EACH(r, rows)
        EACH(p, panels)
            sums[r][p] = _mm512_loadu_si512(layer->starts + first + p * TD_PANEL);
    if (has_vnni)
        for (; k < inner; k += TD_DEPTH)
            add_step(sums, weights + k * TD_PANEL, in + k, inner, panels, rows);
    else {
        int run = layer->runs ? 4 : 2;
        EACH(p, panels)
            if (layer->runs && layer->runs[first / TD_PANEL + p] < run)
                run = layer->runs[first / TD_PANEL + p];
#define RUNS_OF(steps)                                                                             \
    if (run >= steps)                                                                              \
        for (; inner - k >= steps * TD_DEPTH; k += steps * TD_DEPTH)                               \
            add_run(sums, weights + k * TD_PANEL, in + k, inner, panels, rows, steps);
        RUNS_OF(4) RUNS_OF(2)
    }
    EACH(r, rows)
        EACH(p, panels) {
            const ptrdiff_t c = first + p * TD_PANEL;
            const __m512 scaled = _mm512_cvtepi32_ps(sums[r][p]) * _mm512_loadu_ps(layer->scales + c);
            _mm512_storeu_ps(out + r * layer->columns + c, scaled + _mm512_loadu_ps(layer->biases + c));
        }
}

INLINE void all_rows(const td_layer *layer, ptrdiff_t first, int panels, const uint8_t *in,
                     ptrdiff_t rows, float *out, int has_vnni) {
    for (; rows >= ROWS; rows -= ROWS, in += ROWS * layer->inner, out += ROWS * layer->columns)
        block(layer, first, panels, in, ROWS, out, has_vnni);
    EACH(left, ROWS - 1) /* each number of rows gets its own loop */
        if (rows == left + 1) block(layer, first, panels, in, left + 1, out, has_vnni);
}

INLINE void affine(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out,
                   int has_vnni) {
    const td_layer own = *layer; /* so that no store can seem to change it */
    const int panels = has_vnni ? PANELS : PANELS / 2;
    ptrdiff_t first = 0;
    for (; first + panels * TD_PANEL <= own.columns; first += panels * TD_PANEL)
        all_rows(&own, first, panels, in, rows, out, has_vnni);
    for (; first < own.columns; first += TD_PANEL) all_rows(&own, first, 1, in, rows, out, has_vnni);
}

AVX512 void td_affine_avx512(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out) {
    if (__builtin_cpu_supports("avx512vnni")) affine(layer, in, rows, out, 1);
    else affine(layer, in, rows, out, 0);
}
#endif

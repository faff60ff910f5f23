#include "int8.h"

#define SPAN (TD_PANEL * TD_DEPTH)

/* Written so that a compiler can use vectors of 16 bits, which hold the sum of four products. */
static void affine(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out) {
    for (ptrdiff_t first = 0; first < layer->columns; first += TD_PANEL)
        for (ptrdiff_t row = 0; row < rows; row++) {
            const int8_t *weights = layer->weights + first * layer->inner;
            const uint8_t *inputs = in + row * layer->inner;
            int32_t parts[SPAN] = {0};
            for (ptrdiff_t k = 0; k < layer->inner; k += 4 * TD_DEPTH, weights += 4 * SPAN) {
                int16_t x[4][16];
                for (int step = 0; step < 4; step++)
                    for (int i = 0; i < 16; i += TD_DEPTH)
                        for (int d = 0; d < TD_DEPTH; d++)
                            x[step][i + d] = inputs[k + step * TD_DEPTH + d];
                for (int j = 0; j < SPAN; j += 16)
                    for (int i = 0; i < 16; i++) {
                        const int8_t *w = weights + j + i;
                        parts[j + i] += (int16_t)(x[0][i] * w[0] + x[1][i] * w[SPAN] +
                                                  x[2][i] * w[2 * SPAN] + x[3][i] * w[3 * SPAN]);
                    }
            }
            for (ptrdiff_t c = first; c < first + TD_PANEL; c++) {
                const int32_t *part = parts + (c - first) * TD_DEPTH;
                const int32_t sum = layer->starts[c] + part[0] + part[1] + part[2] + part[3];
                out[row * layer->columns + c] = (float)sum * layer->scales[c] + layer->biases[c];
            }
        }
}

void td_find_runs(td_layer *layer, uint8_t *runs) {
#ifdef __x86_64__
    if (td_has_path(TD_AVX2)) td_find_runs_avx2(layer, runs), layer->runs = runs;
#endif
}

void td_affine(td_path path, const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out) {
    switch (path) {
#ifdef __x86_64__
        case TD_AVX2: td_affine_avx2(layer, in, rows, out); break;
        case TD_AVX512: td_affine_avx512(layer, in, rows, out); break;
#elif defined(__aarch64__)
        case TD_NEON: td_affine_neon(layer, in, rows, out); break;
#endif
        default: affine(layer, in, rows, out);
    }
}

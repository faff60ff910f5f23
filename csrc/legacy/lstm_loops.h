/* The float LSTM of model format 1. */
#include <stddef.h>

#include "lanes.h"

#define SWEEP_BLOCK 32 /* every width is a multiple of this */

/* One direction of an LSTM over one sentence. The pointers are at the first word read. */
typedef struct {
    const float *weights;
    float *gates, *cells, *states;
    ptrdiff_t words, width, step;
} Sweep;

/* out += vector × matrix */
INLINE void add_product(const float *vector, const float *matrix, ptrdiff_t inner,
                        ptrdiff_t columns, float *out) {
    for (ptrdiff_t column = 0; column < columns; column += SWEEP_BLOCK) {
        Lanes even[SWEEP_BLOCK / LANES] = {0}, odd[SWEEP_BLOCK / LANES] = {0};
        for (ptrdiff_t k = 0; k < inner; k += 2)
            for (int b = 0; b < SWEEP_BLOCK / LANES; b++) {
                even[b] += vector[k] * AT(matrix + k * columns + column + b * LANES);
                odd[b] += vector[k + 1] * AT(matrix + (k + 1) * columns + column + b * LANES);
            }
        for (int b = 0; b < SWEEP_BLOCK / LANES; b++)
            AT(out + column + b * LANES) += even[b] + odd[b];
    }
}

/* The tanh of `scale` times eight floats, within 1e-4: a Padé approximant, cut off near ±1. */
INLINE void squash(const float *in, float scale, Lanes *out) {
    typedef int32_t Mask __attribute__((vector_size(4 * LANES)));
    const Lanes raw = scale * AT(in), limit = (Lanes){0} + 4.97f;
    const Mask sign = (Mask)raw & INT32_MIN, size = (Mask)raw & INT32_MAX;
    const Mask inside = (size - (Mask)limit) >> 31;
    const Lanes x = (Lanes)((size & inside) | ((Mask)limit & ~inside) | sign), s = x * x;
    *out = x * (135135 + s * (17325 + s * (378 + s))) / (135135 + s * (62370 + s * (3150 + s * 28)));
}

/* `gates` holds the input's share of the write, keep and show gates and of the new content, and
 * is left with their values. */
INLINE void forward_loop(const Sweep *s) {
    const ptrdiff_t width = s->width, back = s->step * width;
    for (ptrdiff_t t = 0; t < s->words; t++) {
        float *gates = s->gates + 4 * t * back, *cell = s->cells + t * back;
        float *state = s->states + t * back;
        if (t) add_product(state - back, s->weights, width, 4 * width, gates);
        for (ptrdiff_t i = 0; i < 3 * width; i += LANES) {
            squash(gates + i, 0.5f, (Lanes *)(gates + i));
            AT(gates + i) = 0.5f + 0.5f * AT(gates + i);
        }
        for (ptrdiff_t i = 0; i < width; i += LANES) {
            float *content = gates + 3 * width + i;
            squash(content, 1, (Lanes *)content);
            AT(cell + i) = AT(gates + i) * AT(content);
            if (t) AT(cell + i) += AT(gates + width + i) * AT(cell - back + i);
            squash(cell + i, 1, (Lanes *)(state + i));
            AT(state + i) *= AT(gates + 2 * width + i);
        }
    }
}

AVX2 static void forward_avx2(const Sweep *s) { forward_loop(s); }
static void sweep_forward(td_path path, const Sweep *s) {
    td_has_avx2(path) ? forward_avx2(s) : forward_loop(s);
}

INLINE float lanes_dot(const float *left, const float *right, int count) {
    float sum[LANES] = {0};
    for (int i = 0; i < count; i += LANES)
        for (int lane = 0; lane < LANES; lane++) sum[lane] += left[i + lane] * right[i + lane];
    return SUM(sum);
}

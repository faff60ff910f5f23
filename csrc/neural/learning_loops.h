/* The loops that only a network's training needs. */
#include <math.h>

#include "rounding_loops.h"

/* `step_cell` in floats. `gates` holds the gates' inputs, and is left with their values. */
INLINE void step_forward_loop(float *restrict gates, float *restrict cell, float *restrict state,
                              ptrdiff_t size, int count) {
    const float bound = SATURATION, *candidate = gates + (count - 1) * size;
    const float *output = candidate - size, *forget = output - size;
    for (ptrdiff_t i = 0; i < (count - 1) * size; i++) gates[i] = gate(gates[i], bound);
    for (ptrdiff_t i = (count - 1) * size; i < count * size; i++) gates[i] = squashed(gates[i], bound);
    if (count == 3)
        for (ptrdiff_t i = 0; i < size; i++) {
            cell[i] = candidate[i] + forget[i] * (cell[i] - candidate[i]);
            state[i] = cell[i] * output[i];
        }
    else
        for (ptrdiff_t i = 0; i < size; i++) {
            cell[i] = gates[i] * candidate[i] + forget[i] * cell[i];
            state[i] = squashed(cell[i], bound) * output[i];
        }
}
ON_EACH_PATH(step_forward, (float *gates, float *cell, float *state, ptrdiff_t size, int count),
             (gates, cell, state, size, count))

INLINE float gate_slope(float gate) { return 2 * gate * (1 - gate); }

/* Leaves in `gates` the gradient of their inputs, and in `of_cell` that of the cell `before`. */
INLINE void step_back_loop(float *gates, const float *restrict before,
                           const float *restrict of_state, float *restrict of_cell, ptrdiff_t size,
                           int count) {
    float *candidates = gates + (count - 1) * size, *outputs = candidates - size;
    float *forgets = outputs - size;
    const float bound = SATURATION;
    if (count == 3)
#pragma GCC ivdep
        for (ptrdiff_t i = 0; i < size; i++) {
            const float forget = forgets[i], output = outputs[i], candidate = candidates[i];
            const float gap = before[i] - candidate, inner = of_state[i] * output + of_cell[i];
            forgets[i] = inner * gap * gate_slope(forget);
            outputs[i] = of_state[i] * (candidate + forget * gap) * gate_slope(output);
            candidates[i] = inner * (1 - forget) * (1 - candidate * candidate);
            of_cell[i] = inner * forget;
        }
    else
#pragma GCC ivdep
        for (ptrdiff_t i = 0; i < size; i++) {
            const float input = gates[i], forget = forgets[i], output = outputs[i];
            const float candidate = candidates[i];
            const float shown = squashed(input * candidate + forget * before[i], bound);
            const float inner = of_state[i] * output * (1 - shown * shown) + of_cell[i];
            gates[i] = inner * candidate * gate_slope(input);
            forgets[i] = inner * before[i] * gate_slope(forget);
            outputs[i] = of_state[i] * shown * gate_slope(output);
            candidates[i] = inner * input * (1 - candidate * candidate);
            of_cell[i] = inner * forget;
        }
}
ON_EACH_PATH(step_back,
             (float *g, const float *b, const float *s, float *c, ptrdiff_t size, int count),
             (g, b, s, c, size, count))

/* Drops a share of the values and raises the rest. One `seed` always drops the same ones. */
INLINE void drop_loop(const float *restrict values, ptrdiff_t count, float share, uint32_t seed,
                      float *restrict out) {
    const int32_t limit = (int32_t)(share * 65536);
    const float factor = 1 / (1 - share);
    for (ptrdiff_t i = 0; i < count; i++, seed += 0x9e3779b1u) {
        uint32_t bits = seed;
        bits = (bits ^ bits >> 15) * 0x85ebca6bu;
        bits = (bits ^ bits >> 13) * 0xc2b2ae35u;
        out[i] = values[i] * factor * (float)((uint32_t)(limit - (int32_t)(bits >> 16) - 1) >> 31);
    }
}
ON_EACH_PATH(drop, (const float *values, ptrdiff_t count, float share, uint32_t seed, float *out),
             (values, count, share, seed, out))

/* A step of AdamW. `means` and `squares` are fading sums, whose weights `rate` makes up for. */
INLINE void descend_loop(float *restrict values, const float *restrict gradient,
                         float *restrict means, float *restrict squares, ptrdiff_t count, float rate,
                         float kept) {
    for (ptrdiff_t i = 0; i < count; i++) {
        means[i] = 0.9f * means[i] + gradient[i];
        squares[i] = 0.95f * squares[i] + gradient[i] * gradient[i] + 1e-10f;
        values[i] = kept * values[i] - rate * means[i] / sqrtf(squares[i]);
    }
}
ON_EACH_PATH(descend,
             (float *v, const float *g, float *m, float *s, ptrdiff_t count, float rate, float kept),
             (v, g, m, s, count, rate, kept))

INLINE void add_scaled_loop(float *restrict sums, const float *restrict row, float factor,
                            ptrdiff_t width) {
    for (ptrdiff_t i = 0; i < width; i++) sums[i] += factor * row[i];
}
ON_EACH_PATH(add_scaled, (float *sums, const float *row, float factor, ptrdiff_t width),
             (sums, row, factor, width))

/* (x - means) × factors, for finite floats of 16 bits. */
INLINE void standardise_loop(const uint16_t *restrict halves, const float *restrict means,
                             const float *restrict factors, ptrdiff_t width, float *restrict out) {
    for (ptrdiff_t i = 0; i < width; i++) {
        const float tiny = as_float((uint32_t)(halves[i] & 0x8000) << 16 | (halves[i] & 0x7fff) << 13);
        out[i] = (tiny * 0x1p112f - means[i]) * factors[i];
    }
}
ON_EACH_PATH(standardise,
             (const uint16_t *h, const float *means, const float *factors, ptrdiff_t width, float *out),
             (h, means, factors, width, out))

/* The loops that only a network's training needs. */
#include <math.h>

#include "rounding_loops.h"

/* The step back. Leaves in `gates` the gradient of their inputs, and in `cell_gradient` that of the
 * cell `before` the step. `shown` is working memory. */
INLINE void step_back_loop(float *restrict gates, const float *restrict before,
                           const float *restrict state_gradient, float *restrict cell_gradient,
                           float *restrict shown, ptrdiff_t width) {
    float *restrict writes = gates, *restrict keeps = gates + width;
    float *restrict shows = gates + 2 * width, *restrict contents = gates + 3 * width;
    for (ptrdiff_t i = 0; i < width; i++) shown[i] = writes[i] * contents[i] + keeps[i] * before[i];
    clip_all(shown, width, -3, 3);
    for (ptrdiff_t i = 0; i < width; i++) {
        const float write = writes[i], keep = keeps[i], show = shows[i], content = contents[i];
        const float y = soft_sign(shown[i]);
        const float inner = state_gradient[i] * show * (1 - y * y) + cell_gradient[i];
        writes[i] = inner * content * 2 * write * (1 - write);
        keeps[i] = inner * before[i] * 2 * keep * (1 - keep);
        shows[i] = state_gradient[i] * y * 2 * show * (1 - show);
        contents[i] = inner * write * (1 - content * content);
        cell_gradient[i] = inner * keep;
    }
}
ON_EACH_PATH(step_back,
             (float *g, const float *b, const float *s, float *c, float *spare, ptrdiff_t width),
             (g, b, s, c, spare, width))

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

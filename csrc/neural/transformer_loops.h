/* What lies between a transformer's products. Widths are multiples of STRIPE, and a sum is taken
 * in so many stripes whatever the width of a vector, so every CPU path gets the same bits. */
#include <math.h>

#include "cell_loops.h"

#define STRIPE 16
#define TURNS 4 /* each spreads a value over four places, and doubles the row's length */
#define EACH_STRIPE(i, lane, count)                                                                \
    for (ptrdiff_t i = 0; i < (count); i += STRIPE)                                                \
        _Pragma("GCC unroll 1") for (int lane = 0; lane < STRIPE; lane++)

INLINE float total(const float *stripes) {
    return SUM(stripes) + SUM((stripes + LANES));
}

INLINE void turn(const float *restrict in, float *restrict out, ptrdiff_t quarter) {
    float *restrict second = out + quarter, *restrict third = out + 2 * quarter;
    float *restrict fourth = out + 3 * quarter;
#pragma GCC ivdep
    for (ptrdiff_t i = 0; i < quarter; i++) {
        const float a = in[4 * i] + in[4 * i + 1], b = in[4 * i] - in[4 * i + 1];
        const float c = in[4 * i + 2] + in[4 * i + 3], d = in[4 * i + 2] - in[4 * i + 3];
        out[i] = a + c, second[i] = b + d, third[i] = a - c, fourth[i] = b - d;
    }
}

/* A few of a transformer's values are twenty times the rest, so a Hadamard rotation spreads them
 * before they are rounded (Ashkboos et al. 2024). The weights get the same one, which leaves the
 * product as it was, times 4 ^ TURNS. `spare` holds a row. */
INLINE void rotate_loop(const float *row, ptrdiff_t width, float *spare, float *out) {
    for (int t = 0; t < TURNS; t += 2) {
        turn(t ? out : row, spare, width / 4);
        turn(spare, out, width / 4);
    }
}
ON_EACH_PATH(rotate, (const float *row, ptrdiff_t width, float *spare, float *out),
             (row, width, spare, out))

/* GELU within 1e-3, by way of a Padé approximant of tanh. `spare` holds a row. */
INLINE void gelu_loop(float *restrict row, ptrdiff_t width, float *restrict spare) {
    for (ptrdiff_t i = 0; i < width; i++)
        spare[i] = clipped(row[i] * (0.7978846f + 0.0356774f * (row[i] * row[i])), -4.97f, 4.97f);
    for (ptrdiff_t i = 0; i < width; i++) {
        const float x = spare[i], s = x * x;
        const float above = x * (135135 + s * (17325 + s * (378 + s)));
        row[i] *= 0.5f + 0.5f * (above / (135135 + s * (62370 + s * (3150 + s * 28))));
    }
}
ON_EACH_PATH(gelu, (float *row, ptrdiff_t width, float *spare), (row, width, spare))

/* `row` gains `change`, and is normalised. `shape` has the gains, and then the biases. */
INLINE void add_and_norm_loop(float *restrict row, const float *restrict change, ptrdiff_t width,
                              const float *restrict shape, float epsilon) {
    float sums[STRIPE] = {0}, squares[STRIPE] = {0};
    EACH_STRIPE(i, lane, width) sums[lane] += row[i + lane] += change[i + lane];
    const float mean = total(sums) / width;
    EACH_STRIPE(i, lane, width) squares[lane] += (row[i + lane] - mean) * (row[i + lane] - mean);
    const float factor = 1 / sqrtf(total(squares) / width + epsilon);
    for (ptrdiff_t i = 0; i < width; i++)
        row[i] = (row[i] - mean) * factor * shape[i] + shape[width + i];
}
ON_EACH_PATH(add_and_norm,
             (float *row, const float *change, ptrdiff_t width, const float *shape, float epsilon),
             (row, change, width, shape, epsilon))

/* The softmax of `factor` times the first `count` values, within 1e-5. Zeros fill the last stripe. */
INLINE void softmax_loop(float *restrict row, ptrdiff_t count, float factor) {
    const ptrdiff_t size = (count + STRIPE - 1) / STRIPE * STRIPE;
    float most = row[0], sums[STRIPE] = {0};
    for (ptrdiff_t i = 1; i < count; i++) most = row[i] > most ? row[i] : most;
    for (ptrdiff_t i = 0; i < size; i++) row[i] = clipped((row[i] - most) * factor, -24, 0);
    for (ptrdiff_t i = 0; i < size; i++) {
        const float x = row[i] * (-1.0f / 16);
        float y = 1 / (1 + x * (1 + x * (0.5f + x * (1.0f / 6 + x * (1.0f / 24 + x * (1.0f / 120))))));
        y *= y, y *= y, y *= y, row[i] = y * y;
    }
    for (ptrdiff_t i = count; i < size; i++) row[i] = 0;
    EACH_STRIPE(i, lane, size) sums[lane] += row[i + lane];
    const float share = 1 / total(sums);
    for (ptrdiff_t i = 0; i < size; i++) row[i] *= share;
}
ON_EACH_PATH(softmax, (float *row, ptrdiff_t count, float factor), (row, count, factor))

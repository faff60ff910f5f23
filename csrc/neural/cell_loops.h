/* What lies between the network's products. The compiler turns each loop into vectors, and no loop
 * has a sum across them, so every CPU path gets the same bits. */
#ifndef CELL_LOOPS_H
#define CELL_LOOPS_H

#include "int8.h"
#include "lanes.h"

#define REACH 3.0f /* an input is clipped to this, which then stands for TD_LEVELS */

INLINE float clipped(float x, float low, float high) {
    x = x < high ? x : high; /* this also turns a NaN into a number */
    return x > low ? x : low;
}

INLINE void clip_all(float *restrict values, ptrdiff_t count, float low, float high) {
    for (ptrdiff_t i = 0; i < count; i++) values[i] = clipped(values[i], low, high);
}

/* A Padé approximant of tanh, which reaches ±1 at ±3. The network is trained with it. */
INLINE float soft_sign(float x) { return x * (27 + x * x) / (27 + 9 * (x * x)); }

/* One step of an LSTM for one word. `gates` holds the inputs of the write, keep and show gates and
 * of the new content, and is left with their values. A gate is 0.5 + 0.5 tanh(input). */
INLINE void cell_forward(float *restrict gates, float *restrict cell, float *restrict state,
                         ptrdiff_t width) {
    clip_all(gates, 4 * width, -3, 3);
    for (ptrdiff_t i = 0; i < 3 * width; i++) gates[i] = 0.5f + 0.5f * soft_sign(gates[i]);
    for (ptrdiff_t i = 3 * width; i < 4 * width; i++) gates[i] = soft_sign(gates[i]);
    for (ptrdiff_t i = 0; i < width; i++)
        state[i] = cell[i] = gates[i] * gates[3 * width + i] + gates[width + i] * cell[i];
    clip_all(state, width, -3, 3);
    for (ptrdiff_t i = 0; i < width; i++) state[i] = soft_sign(state[i]) * gates[2 * width + i];
}

/* Values within ±`reach`, as the inputs of a product. */
INLINE void to_levels(const float *restrict values, ptrdiff_t count, float reach,
                      uint8_t *restrict levels) {
    const float factor = TD_LEVELS / reach;
    for (ptrdiff_t i = 0; i < count; i++)
        levels[i] = (uint8_t)(int32_t)(values[i] * factor + (TD_ZERO + 0.5f));
}

/* Defines `name(path, ...)`, which runs `name##_loop` as compiled for that path. */
#define ON_EACH_PATH(name, parameters, arguments)                                                  \
    AVX512 static void name##_avx512 parameters { name##_loop arguments; }                         \
    AVX2 static void name##_avx2 parameters { name##_loop arguments; }                             \
    static void name##_plain parameters { name##_loop arguments; }                                 \
    static inline void name(td_path path, SPREAD parameters) {                                     \
        if (path == TD_AVX512) name##_avx512 arguments;                                            \
        else path == TD_AVX2 ? name##_avx2 arguments : name##_plain arguments;                     \
    }
#define SPREAD(...) __VA_ARGS__

INLINE void step_cells_loop(float *gates, float *cells, float *states, ptrdiff_t rows,
                            ptrdiff_t width) {
    for (ptrdiff_t r = 0; r < rows; r++)
        cell_forward(gates + 4 * r * width, cells + r * width, states + r * width, width);
}
ON_EACH_PATH(step_cells, (float *g, float *c, float *s, ptrdiff_t rows, ptrdiff_t width),
             (g, c, s, rows, width))

/* Spoils `values`. */
INLINE void quantise_loop(float *values, ptrdiff_t count, float reach, uint8_t *levels) {
    clip_all(values, count, -reach, reach);
    to_levels(values, count, reach, levels);
}
ON_EACH_PATH(quantise, (float *v, ptrdiff_t count, float reach, uint8_t *levels),
             (v, count, reach, levels))

INLINE void add_row_loop(const int8_t *restrict row, float scale, ptrdiff_t width,
                         float *restrict sums) {
    for (ptrdiff_t i = 0; i < width; i++) sums[i] += scale * row[i];
}
ON_EACH_PATH(add_row, (const int8_t *row, float scale, ptrdiff_t width, float *sums),
             (row, scale, width, sums))

/* `scores[i]` gains the product of `seeks` with column i of `offers`, which has `size` columns. */
INLINE void match_heads_loop(const float *seeks, const float *offers, ptrdiff_t width,
                             ptrdiff_t size, float *scores) {
    for (ptrdiff_t i = 0; i < size; i += LANES) {
        Lanes sums[4] = {0};
        for (ptrdiff_t k = 0; k < width; k += 4)
            for (int j = 0; j < 4; j++) sums[j] += seeks[k + j] * AT(offers + (k + j) * size + i);
        AT(scores + i) += (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}
ON_EACH_PATH(match_heads,
             (const float *seeks, const float *offers, ptrdiff_t width, ptrdiff_t size, float *out),
             (seeks, offers, width, size, out))

#endif

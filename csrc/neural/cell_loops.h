/* What lies between the network's products. The compiler turns each loop into vectors, and no loop
 * has a sum across them, so every CPU path gets the same bits. */
#ifndef CELL_LOOPS_H
#define CELL_LOOPS_H

#include "int8.h"
#include "lanes.h"

#define CLIP_RANGE 3.0f /* an input is clipped to this, which then stands for TD_LEVELS */

INLINE float clipped(float x, float low, float high) {
    x = x < high ? x : high; /* this also turns a NaN into a number */
    return x > low ? x : low;
}

INLINE void clip_all(float *restrict values, ptrdiff_t count, float low, float high) {
    for (ptrdiff_t i = 0; i < count; i++) values[i] = clipped(values[i], low, high);
}

/* A Padé approximant of tanh, which reaches ±1 at ±3. The network is trained with it. */
INLINE float rational_tanh(float x) { return x * (27 + x * x) / (27 + 9 * (x * x)); }

/* The compiler must not see this bound's value, or it clips with branches and not in vectors. */
static const volatile float SATURATION = 3;

INLINE float squashed(float x, float bound) { return rational_tanh(clipped(x, -bound, bound)); }
INLINE float gate(float x, float bound) { return 0.5f + 0.5f * squashed(x, bound); }

/* Values within ±`range`, as the inputs of a product. */
INLINE void to_levels(const float *restrict values, ptrdiff_t count, float range,
                      uint8_t *restrict levels) {
    const float factor = TD_LEVELS / range;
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

/* An LSTM's step for one word. Its two products come as whole sums, to be scaled together. */
typedef struct {
    const float *from_input, *from_state, *scales, *biases;
    ptrdiff_t size;
    int gates;
} td_step;

#define ACTIVATION(k) \
    ((s.from_input[(k) * s.size + i] + s.from_state[(k) * s.size + i]) * s.scales[(k) * s.size + i] + \
     s.biases[(k) * s.size + i])

/* Four gates are input, forget, output and candidate. With three, the input gate is one minus the
 * forget gate (Greff et al. 2017), which keeps the cell within ±1 with no tanh. */
INLINE void step_cell_loop(const td_step *step, float *restrict cell, float *restrict state,
                           uint8_t *restrict levels) {
    const td_step s = *step;
    const float bound = SATURATION;
    if (s.gates == 3)
#pragma GCC ivdep
        for (ptrdiff_t i = 0; i < s.size; i++) {
            const float candidate = squashed(ACTIVATION(2), bound);
            cell[i] = candidate + gate(ACTIVATION(0), bound) * (cell[i] - candidate);
            state[i] = cell[i] * gate(ACTIVATION(1), bound);
        }
    else
#pragma GCC ivdep
        for (ptrdiff_t i = 0; i < s.size; i++) {
            cell[i] = gate(ACTIVATION(0), bound) * squashed(ACTIVATION(3), bound) +
                      gate(ACTIVATION(1), bound) * cell[i];
            state[i] = squashed(cell[i], bound) * gate(ACTIVATION(2), bound);
        }
    to_levels(state, s.size, 1, levels);
}
ON_EACH_PATH(step_cell, (const td_step *step, float *cell, float *state, uint8_t *levels),
             (step, cell, state, levels))

/* Spoils `values`. */
INLINE void quantise_loop(float *values, ptrdiff_t count, float range, uint8_t *levels) {
    clip_all(values, count, -range, range);
    to_levels(values, count, range, levels);
}
ON_EACH_PATH(quantise, (float *v, ptrdiff_t count, float range, uint8_t *levels),
             (v, count, range, levels))

static const volatile float MOST_SCORE = 8000; /* leaves room for a linear model's in 16 bits */

INLINE void to_scores_loop(const float *restrict logits, ptrdiff_t count, float factor,
                           int16_t *restrict scores) {
    const float bound = MOST_SCORE;
    for (ptrdiff_t i = 0; i < count; i++)
        scores[i] = (int16_t)(int32_t)clipped(logits[i] * factor, -bound, bound);
}
ON_EACH_PATH(to_scores, (const float *logits, ptrdiff_t count, float factor, int16_t *scores),
             (logits, count, factor, scores))

INLINE void add_row_loop(const int8_t *restrict row, float scale, ptrdiff_t width,
                         float *restrict sums) {
    for (ptrdiff_t i = 0; i < width; i++) sums[i] += scale * row[i];
}
ON_EACH_PATH(add_row, (const int8_t *row, float scale, ptrdiff_t width, float *sums),
             (row, scale, width, sums))

/* `scores[i]` gains the product of `arc_dep` with column i of `heads`, which has `size` columns. */
INLINE void match_heads_loop(const float *arc_dep, const float *heads, ptrdiff_t width,
                             ptrdiff_t size, float *scores) {
    for (ptrdiff_t i = 0; i < size; i += LANES) {
        Lanes sums[4] = {0};
        for (ptrdiff_t k = 0; k < width; k += 4)
            for (int j = 0; j < 4; j++) sums[j] += arc_dep[k + j] * AT(heads + (k + j) * size + i);
        AT(scores + i) += (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}
ON_EACH_PATH(match_heads,
             (const float *arc_dep, const float *heads, ptrdiff_t width, ptrdiff_t size, float *out),
             (arc_dep, heads, width, size, out))

#endif

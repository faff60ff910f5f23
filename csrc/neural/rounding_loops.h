/* Floats to the operands of a 7-bit product, each row or column on its own scale. A quad is the
 * levels of TD_DEPTH neighbours along the inner dimension, the first in its lowest byte. */
#ifndef ROUNDING_LOOPS_H
#define ROUNDING_LOOPS_H

#include <string.h>

#include "cell_loops.h"

#define LEAST_SIZE 0x20000000 /* 1e-19 */
#define MOST_SIZE 0x70000000  /* 2e29 */
#define ZERO_QUAD (TD_ZERO * 0x01010101u)

/* Sizes are compared as bits, which sort as the floats do, and put a NaN on top. */
INLINE int32_t larger_size(int32_t size, float value) {
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (bits & INT32_MAX) > size ? bits & INT32_MAX : size;
}

INLINE float as_float(int32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Each level stands for `*unit`. What is not finite gives zeros, in a unit that is not either. */
INLINE void round_row_loop(const float *row, ptrdiff_t width, uint8_t *levels, float *unit) {
    int32_t size = LEAST_SIZE;
    for (ptrdiff_t i = 0; i < width; i++) size = larger_size(size, row[i]);
    if (size < MOST_SIZE) to_levels(row, width, as_float(size), levels);
    else memset(levels, TD_ZERO, width);
    *unit = as_float(size) / TD_LEVELS;
}
ON_EACH_PATH(round_row, (const float *row, ptrdiff_t width, uint8_t *levels, float *unit),
             (row, width, levels, unit))

/* `quads` is (columns / TD_PANEL, inner / TD_DEPTH, TD_PANEL), with zeros after the last row.
 * `spare` holds two rows. */
INLINE void round_columns_loop(const float *restrict values, ptrdiff_t rows, ptrdiff_t columns,
                               ptrdiff_t inner, uint32_t *restrict quads, float *restrict units,
                               float *restrict spare) {
    float *factors = spare, *zeros = spare + columns;
    int is_finite = 1;
    for (ptrdiff_t c = 0; c < columns; c++) units[c] = as_float(LEAST_SIZE), zeros[c] = 0;
    for (ptrdiff_t r = 0; r < rows; r++)
        for (ptrdiff_t c = 0; c < columns; c++)
            units[c] = as_float(larger_size(larger_size(0, units[c]), values[r * columns + c]));
    for (ptrdiff_t c = 0; c < columns; c++) {
        is_finite &= larger_size(0, units[c]) < MOST_SIZE;
        factors[c] = TD_LEVELS / units[c], units[c] /= TD_LEVELS;
    }
    if (!is_finite) factors = zeros, rows = 0;
    for (ptrdiff_t r = 0; r < inner; r += TD_DEPTH) {
        const float *in[TD_DEPTH];
        for (int d = 0; d < TD_DEPTH; d++) in[d] = r + d < rows ? values + (r + d) * columns : zeros;
        for (ptrdiff_t first = 0; first < columns; first += TD_PANEL)
#pragma GCC ivdep
#pragma GCC unroll 1
            for (ptrdiff_t c = first; c < first + TD_PANEL; c++) {
                uint32_t quad = 0;
                for (int d = 0; d < TD_DEPTH; d++)
                    quad |= (uint32_t)(int32_t)(in[d][c] * factors[c] + (TD_ZERO + 0.5f)) << 8 * d;
                quads[(first * inner + r * TD_PANEL) / TD_DEPTH + c - first] = quad;
            }
    }
}
ON_EACH_PATH(round_columns,
             (const float *values, ptrdiff_t rows, ptrdiff_t columns, ptrdiff_t inner,
              uint32_t *quads, float *units, float *spare),
             (values, rows, columns, inner, quads, units, spare))

/* Turns panels of levels into the `weights` and `starts` of a layer. */
INLINE void to_weights_loop(uint32_t *restrict quads, ptrdiff_t inner, ptrdiff_t columns,
                            int32_t *restrict starts) {
    for (ptrdiff_t first = 0; first < columns; first += TD_PANEL) {
        int32_t sums[TD_PANEL] = {0};
        for (ptrdiff_t k = 0; k < inner; k += TD_DEPTH, quads += TD_PANEL)
#pragma GCC unroll 1
            for (int c = 0; c < TD_PANEL; c++) {
                const uint32_t pairs = (quads[c] + (quads[c] >> 8)) & 0x00ff00ff;
                sums[c] += (pairs + (pairs >> 16)) & 0xffff;
                quads[c] = (quads[c] + ZERO_QUAD) ^ 2 * ZERO_QUAD;
            }
        for (int c = 0; c < TD_PANEL; c++) starts[first + c] = TD_ZERO * (TD_ZERO * inner - sums[c]);
    }
}
ON_EACH_PATH(to_weights, (uint32_t *quads, ptrdiff_t inner, ptrdiff_t columns, int32_t *starts),
             (quads, inner, columns, starts))

INLINE void rescale_loop(float *restrict row, ptrdiff_t width, float unit,
                         const float *restrict added) {
    for (ptrdiff_t i = 0; i < width; i++) row[i] = row[i] * unit + added[i];
}
ON_EACH_PATH(rescale, (float *row, ptrdiff_t width, float unit, const float *added),
             (row, width, unit, added))

#endif

/* Products of 7-bit integers. Every CPU path gets the same sums, and rounds them in one way. */
#ifndef TRIDEP_INT8_H
#define TRIDEP_INT8_H

#include <stddef.h>
#include <stdint.h>

#include "cpu.h"

#define TD_LEVELS 63 /* weights and inputs lie within this, so four products fit in 16 bits */
#define TD_ZERO 64   /* is added to an input, which makes it unsigned */
#define TD_PANEL 16  /* columns */
#define TD_DEPTH 4   /* inputs whose weights for one column lie side by side */

/* `weights` is (columns / TD_PANEL, inner / TD_DEPTH, TD_PANEL, TD_DEPTH), and `inner` is a
 * multiple of 16. `starts` is minus TD_ZERO times the sum of each column. */
typedef struct {
    const int8_t *weights;
    const int32_t *starts;
    const float *scales, *biases;
    ptrdiff_t inner, columns;
    const uint8_t *runs; /* for each panel, if known: how many steps may be added in 16 bits */
} td_layer;

/* Small weights allow longer runs, which are quicker and give the same sums. */
void td_find_runs(td_layer *layer, uint8_t *runs);
void td_find_runs_avx2(const td_layer *layer, uint8_t *runs);

/* out[r][c] = (starts[c] + the sum of in[r][k] × weight[k][c]) × scales[c] + biases[c] */
void td_affine(td_path path, const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out);
void td_affine_avx2(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out);
void td_affine_avx512(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out);
void td_affine_neon(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out);

#endif

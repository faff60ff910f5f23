#include "int8.h"

#ifdef __aarch64__
#include <arm_neon.h>

#define INLINE static inline __attribute__((always_inline))
#define STEPS 4                    /* of TD_DEPTH inputs each, which fill a register */
#define STEP (TD_PANEL * TD_DEPTH) /* the weights of one step */
#define QUARTERS (TD_PANEL / 4)    /* the sums of four columns fill a register */

/* `add_products` adds 16 inputs times their weights to the sums of four columns. An input is
 * below 128, so it may be read as signed. */
#ifdef __ARM_FEATURE_DOTPROD /* which compilers for Apple's CPUs take for granted */
#define BLOCK 4              /* rows, whose sums stay in registers */

INLINE int32x4_t add_products(int32x4_t sums, const int8_t *weights, int8x16_t in) {
    sums = vdotq_laneq_s32(sums, vld1q_s8(weights), in, 0);
    sums = vdotq_laneq_s32(sums, vld1q_s8(weights + STEP), in, 1);
    sums = vdotq_laneq_s32(sums, vld1q_s8(weights + 2 * STEP), in, 2);
    return vdotq_laneq_s32(sums, vld1q_s8(weights + 3 * STEP), in, 3);
}
#else
#define BLOCK 2

/* The four steps are added in 16 bits before they are widened. */
INLINE int32x4_t add_products(int32x4_t sums, const int8_t *weights, int8x16_t in) {
    int16x8_t low = {0}, high = {0};
    for (int step = 0; step < STEPS; step++) {
        const int8x16_t x = (int8x16_t)vdupq_n_s32(((int32x4_t)in)[step]);
        const int8x16_t w = vld1q_s8(weights + step * STEP);
        low = vmlal_s8(low, vget_low_s8(w), vget_low_s8(x)), high = vmlal_high_s8(high, w, x);
    }
    return sums + vpaddq_s32(vpaddlq_s16(low), vpaddlq_s16(high));
}
#endif

INLINE void panel(const td_layer *layer, ptrdiff_t first, const uint8_t *in, int rows, float *out) {
    const ptrdiff_t inner = layer->inner;
    const int8_t *weights = layer->weights + first * inner;
    int32x4_t sums[BLOCK][QUARTERS];
    for (int r = 0; r < rows; r++)
        for (int q = 0; q < QUARTERS; q++) sums[r][q] = vld1q_s32(layer->starts + first + 4 * q);
    for (ptrdiff_t k = 0; k < inner; k += STEPS * TD_DEPTH, weights += STEPS * STEP)
        for (int q = 0; q < QUARTERS; q++)
            for (int r = 0; r < rows; r++)
                sums[r][q] = add_products(sums[r][q], weights + 4 * TD_DEPTH * q,
                                          (int8x16_t)vld1q_u8(in + r * inner + k));
    for (int r = 0; r < rows; r++)
        for (int q = 0; q < QUARTERS; q++) {
            const ptrdiff_t c = first + 4 * q;
            const float32x4_t scaled = vcvtq_f32_s32(sums[r][q]) * vld1q_f32(layer->scales + c);
            vst1q_f32(out + r * layer->columns + c, scaled + vld1q_f32(layer->biases + c));
        }
}

void td_affine_neon(const td_layer *layer, const uint8_t *in, ptrdiff_t rows, float *out) {
    const td_layer own = *layer; /* so that no store can seem to change it */
    for (ptrdiff_t first = 0; first < own.columns; first += TD_PANEL) {
        ptrdiff_t row = 0;
        for (; row + BLOCK <= rows; row += BLOCK)
            panel(&own, first, in + row * own.inner, BLOCK, out + row * own.columns);
        for (; row < rows; row++)
            panel(&own, first, in + row * own.inner, 1, out + row * own.columns);
    }
}
#endif

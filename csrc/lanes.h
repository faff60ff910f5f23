/* Eight floats at a time. A loop written with these is compiled twice, plain and for AVX2. Both do
 * the same operations in the same order, so their results are identical. */
#ifndef LANES_H
#define LANES_H

#include <stdint.h>
#include <string.h>

#include "cpu.h"

#define LANES 8
#define DEAD (-(1 << 28)) /* the exponent of a score of zero */
#define INLINE static inline __attribute__((always_inline))
#define AT(pointer) (*(Lanes *)(pointer))
#define SUM(v) (((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7])))

typedef float Lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

INLINE int padded(int size) { return (size + LANES - 1) / LANES * LANES; }

/* Zero below the range of a float. */
INLINE float power_of_two(int exponent) {
    const int32_t bits = (exponent < -127 ? 0 : exponent > 127 ? 254 : exponent + 127) << 23;
    float power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* The power of two that brings a score near 1. */
INLINE int exponent_of(float score) {
    int32_t bits;
    memcpy(&bits, &score, sizeof bits);
    return score > 0 ? (bits >> 23) - 127 : DEAD;
}

#ifdef __x86_64__
#include <xmmintrin.h>

/* Arithmetic on subnormal floats is many times slower, and such scores never matter. */
INLINE unsigned flush_subnormals(void) {
    const unsigned state = _mm_getcsr();
    _mm_setcsr(state | _MM_FLUSH_ZERO_ON);
    return state;
}

INLINE void restore_subnormals(unsigned state) { _mm_setcsr(state); }
#else
INLINE unsigned flush_subnormals(void) { return 0; }
INLINE void restore_subnormals(unsigned state) {}
#endif

#endif

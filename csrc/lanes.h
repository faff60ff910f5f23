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

/* Arithmetic on subnormal floats is many times slower on x86, and such scores never matter. ARM
 * has one switch for operands and results, so x86 flushes both too. */
#ifdef __x86_64__
#include <pmmintrin.h>

#define FLUSHING (_MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON)
INLINE unsigned float_mode(void) { return _mm_getcsr(); }
INLINE void set_float_mode(unsigned mode) { _mm_setcsr(mode); }
#elif defined(__aarch64__)
#define FLUSHING (1u << 24) /* FPCR.FZ */
INLINE unsigned float_mode(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return (unsigned)mode;
}
INLINE void set_float_mode(unsigned mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"((uint64_t)mode) : "memory");
}
#else
#define FLUSHING 0
INLINE unsigned float_mode(void) { return 0; }
INLINE void set_float_mode(unsigned mode) {}
#endif

INLINE unsigned flush_subnormals(void) {
    const unsigned mode = float_mode();
    set_float_mode(mode | FLUSHING);
    return mode;
}

INLINE void restore_subnormals(unsigned mode) { set_float_mode(mode); }

#endif

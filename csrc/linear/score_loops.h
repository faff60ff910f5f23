/* Short rows of class scores: sums of four classes, and the best class. All are exact, and need
 * nothing beyond what every CPU of their architecture has. */
#ifndef TRIDEP_SCORE_LOOPS_H
#define TRIDEP_SCORE_LOOPS_H

#include <stddef.h>
#include <string.h>

#include "vector.h"

#define TD_FEW_CLASSES 4

/* The first four columns of `rows`, for examples whose keys lie `stride` apart. Four weights
 * seldom span two cache lines as a whole row does, and the loads of many examples overlap. */
static inline void td_sum_fours(const int8_t *table, const td_rows *rows, ptrdiff_t stride,
                                ptrdiff_t examples, int16_t *sums) {
    uint32_t fours[TD_LANES * TD_MOST_FEATURES];
    const uint32_t mask = rows->mask;
    const ptrdiff_t count = rows->count, whole = (count + TD_LANES - 1) & -TD_LANES;
    for (ptrdiff_t first = 0; first < examples; first += TD_LANES) {
        const ptrdiff_t size = examples - first < TD_LANES ? examples - first : TD_LANES;
        for (ptrdiff_t i = 0; i < size; i++) {
            const uint32_t *keys = rows->keys + (first + i) * stride;
            uint32_t *own = fours + i * whole;
#pragma GCC unroll 8
            for (ptrdiff_t t = 0; t < count; t++) memcpy(own + t, table + (keys[t] & mask), 4);
            for (ptrdiff_t t = count; t < whole; t++) own[t] = 0;
        }
        for (ptrdiff_t i = 0; i < size; i++) {
            uint32_t even = 0, odd = 0; /* each byte is made positive, and has sixteen bits */
            for (ptrdiff_t t = 0; t < whole; t++) {
                const uint32_t four = fours[i * whole + t] ^ 0x80808080u;
                even += four & 0x00FF00FFu, odd += four >> 8 & 0x00FF00FFu;
            }
            const int bias = 128 * (int)whole;
            int16_t *out = sums + (first + i) * rows->width;
            out[0] = (int)(even & 65535) - bias, out[2] = (int)(even >> 16) - bias;
            out[1] = (int)(odd & 65535) - bias, out[3] = (int)(odd >> 16) - bias;
        }
    }
}

#ifdef __x86_64__
#include <emmintrin.h>

static inline __m128i td_eight(const int16_t *at) { return _mm_loadu_si128((const void *)at); }
#endif

/* The largest of the scores from `start` to `stop`. Those before `start` may be read too. */
static inline int16_t td_largest(const int16_t *scores, int start, int stop) {
#ifdef __x86_64__
    static const int16_t caps[16] = {
        INT16_MIN, INT16_MIN, INT16_MIN, INT16_MIN, INT16_MIN, INT16_MIN, INT16_MIN, INT16_MIN,
        INT16_MAX, INT16_MAX, INT16_MAX, INT16_MAX, INT16_MAX, INT16_MAX, INT16_MAX, INT16_MAX,
    };
    if (stop >= 8) {
        const int last = stop - start < 8 ? stop - start : 8;
        __m128i peak = _mm_min_epi16(td_eight(scores + stop - 8), td_eight(caps + last));
        for (int c = start; c + 8 < stop; c += 8) peak = _mm_max_epi16(peak, td_eight(scores + c));
        peak = _mm_max_epi16(peak, _mm_shuffle_epi32(peak, 0x4E));
        peak = _mm_max_epi16(peak, _mm_shuffle_epi32(peak, 0xB1));
        return (int16_t)_mm_cvtsi128_si32(_mm_max_epi16(peak, _mm_srli_epi32(peak, 16)));
    }
#endif
    int16_t peak = scores[start];
    for (int c = start; c < stop; c++) peak = scores[c] > peak ? scores[c] : peak;
    return peak;
}

/* The first of the best. */
static inline int td_best_class(const int16_t *scores, int count) {
    const int16_t peak = td_largest(scores, 0, count);
    int c = 0;
#ifdef __x86_64__
    if (8 <= count && count <= 64) { /* without a branch that depends on the scores */
        uint64_t best = 0;
        for (; c < count; c += 8) {
            const int at = c + 8 < count ? c : count - 8;
            const __m128i same = _mm_cmpeq_epi16(td_eight(scores + at), _mm_set1_epi16(peak));
            best |= (uint64_t)(_mm_movemask_epi8(_mm_packs_epi16(same, same)) & 255) << at;
        }
        return __builtin_ctzll(best);
    }
#endif
    while (scores[c] != peak) c++;
    return c;
}

#endif

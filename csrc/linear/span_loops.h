/* The inside and outside passes of Eisner's algorithm. Each lane is a span of the same width, so no
 * maximum runs across lanes. Maxima of sums have no order, so every CPU path gives the same bits. */
#ifndef TRIDEP_SPAN_LOOPS_H
#define TRIDEP_SPAN_LOOPS_H

#include <stddef.h>

#include "lanes.h"

/* The span from word i to word i + w lies at w * stride + i in each table. All else is minus
 * infinity, and `stride` is above n + LANES. A span is `right` if its head is word i. */
typedef struct {
    float *arc_right, *arc_left;   /* the score of the arc between its ends */
    float *open_right, *open_left; /* incomplete spans */
    float *right, *left;           /* complete spans */
    float *around_right, *around_left, *around_halves; /* the best of the rest of the tree */
    ptrdiff_t n, stride;
} td_spans;

#define TD_SPAN_TABLES 9
#define SPAN(table, w, i) AT(s.table + (w) * s.stride + (i))

/* Left as a loop, this becomes one vector instruction. Unrolled, it would stay scalar. */
#define RAISE(best, value)                                                \
    do {                                                                  \
        float old[LANES], other[LANES];                                   \
        AT(old) = (best), AT(other) = (value);                            \
        _Pragma("GCC unroll 1") for (int lane = 0; lane < LANES; lane++)  \
            old[lane] = old[lane] > other[lane] ? old[lane] : other[lane]; \
        (best) = AT(old);                                                 \
    } while (0)

INLINE void inside(const td_spans s) {
    for (ptrdiff_t w = 1; w < s.n; w++)
        for (ptrdiff_t i = 1; i + w <= s.n; i += LANES) {
            Lanes halves = SPAN(right, 0, i) + SPAN(left, w - 1, i + 1);
            Lanes right = SPAN(right, w, i), left = right;
            for (ptrdiff_t k = 1; k < w; k++) {
                RAISE(halves, SPAN(right, k, i) + SPAN(left, w - k - 1, i + k + 1));
                RAISE(right, SPAN(open_right, k, i) + SPAN(right, w - k, i + k));
                RAISE(left, SPAN(left, k, i) + SPAN(open_left, w - k, i + k));
            }
            RAISE(right, SPAN(open_right, w, i) = halves + SPAN(arc_right, w, i));
            RAISE(left, SPAN(open_left, w, i) = halves + SPAN(arc_left, w, i));
            SPAN(right, w, i) = right, SPAN(left, w, i) = left;
        }
}

/* Starts from the spans under the root. Each arc's score becomes that of the best tree with it. */
INLINE void outside(const td_spans s) {
    for (ptrdiff_t w = s.n - 1; w > 0; w--)
        for (ptrdiff_t i = 1; i + w <= s.n; i += LANES) {
            Lanes right = SPAN(around_right, w, i), left = SPAN(around_left, w, i);
            Lanes open_right = SPAN(around_halves, w, i), open_left = open_right;
            for (ptrdiff_t k = 1, j = i + w; j + k <= s.n; k++) { /* wider spans that start at i */
                RAISE(right, SPAN(around_halves, w + k, i) + SPAN(left, k - 1, j + 1));
                RAISE(left, SPAN(around_left, w + k, i) + SPAN(open_left, k, j));
                RAISE(open_right, SPAN(around_right, w + k, i) + SPAN(right, k, j));
            }
            const ptrdiff_t last = i + LANES - 1 < s.n - w ? i + LANES - 1 : s.n - w;
            for (ptrdiff_t k = 1; k < last; k++) { /* and those that end at i + w */
                RAISE(right, SPAN(around_right, w + k, i - k) + SPAN(open_right, k, i - k));
                RAISE(left, SPAN(around_halves, w + k, i - k) + SPAN(right, k - 1, i - k));
                RAISE(open_left, SPAN(around_left, w + k, i - k) + SPAN(left, k, i - k));
            }
            RAISE(open_right, SPAN(around_right, w, i) = right);
            RAISE(open_left, SPAN(around_left, w, i) = left);
            Lanes halves = open_right + SPAN(arc_right, w, i);
            RAISE(halves, open_left + SPAN(arc_left, w, i));
            SPAN(around_halves, w, i) = halves;
            SPAN(arc_right, w, i) = open_right + SPAN(open_right, w, i);
            SPAN(arc_left, w, i) = open_left + SPAN(open_left, w, i);
        }
}

AVX2 static inline void inside_avx2(const td_spans *s) { inside(*s); }
AVX2 static inline void outside_avx2(const td_spans *s) { outside(*s); }

static inline void td_inside(td_path path, const td_spans *s) {
    td_has_avx2(path) ? inside_avx2(s) : inside(*s);
}

static inline void td_outside(td_path path, const td_spans *s) {
    td_has_avx2(path) ? outside_avx2(s) : outside(*s);
}

/* For the chart with grandparents: as many floats as every CPU has in a vector. */
#define TD_BLOCK 4

static inline void td_raise_block(float *restrict best, const float *restrict inner, float outer) {
    _Pragma("GCC unroll 1") for (int g = 0; g < TD_BLOCK; g++)
        best[g] = best[g] > inner[g] + outer ? best[g] : inner[g] + outer;
}

#endif

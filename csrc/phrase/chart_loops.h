/* Inside scores of an unsplit grammar, for eight spans of one width at a time.
 *
 *   lower[A, i, j] = sum over A -> B C and k of p * upper[B, i, k] * upper[C, k, j]
 *   upper[A, i, j] = lower[A, i, j] + sum over A -> B of p * lower[B, i, j] */
#ifndef CHART_LOOPS_H
#define CHART_LOOPS_H

#include "lanes.h"

typedef struct {
    int32_t parent, left, right;
    float probability;
} Rule;

/* Rules are grouped by their children, which decide where a span can be split. */
enum { TWO_PHRASES, TAG_LEFT, TAG_RIGHT, TWO_TAGS, OVER_PHRASE, OVER_TAG, KINDS };

/* The spans of one width. Scores are [symbol][start], and tags have rows only at width 1.
 * A true inside score is `lower * 2 ** exponent`, and `lower * lower_outside` is a posterior. */
typedef struct {
    float *lower, *upper, *lower_outside, *upper_outside;
    int32_t *exponents;
    int symbols, stride;
} Spans;

typedef struct {
    const Rule *rules;
    const int32_t *kinds; /* where each kind of rule starts */
    Spans *spans;         /* by width; the lower scores of width 1 are given */
    float *scratch;       /* LANES * (2 * slots + phrases) */
    int words, phrases, slots; /* slots = symbols + phrases * words */
} Sheet;

/* Children are copied side by side: a phrase has a slot for each split, and a tag has one slot. */
typedef struct {
    Lanes *left, *right, *parents;
    int splits, tag_slots;
} Batch;

#define SCORE(spans, array, symbol, start) AT((spans)->array + (symbol) * (spans)->stride + (start))
#define EACH_RULE(s, first, last) \
    for (const Rule *r = (s)->rules + (s)->kinds[first], *end = (s)->rules + (s)->kinds[last + 1]; \
         r < end; r++)

INLINE int exponent_below(const Sheet *s, int width, int start, int split) {
    return s->spans[split].exponents[start] + s->spans[width - split].exponents[start + split];
}

/* Left children are scaled to the exponent that the parent has now. */
INLINE Batch gather(const Sheet *s, int width, int start) {
    Lanes *free = (Lanes *)s->scratch;
    const int n = s->slots, splits = width - 1, phrases = s->phrases;
    const Batch b = {free, free + n, free + 2 * n, splits, phrases * splits - phrases};
    for (int k = 0; k < splits; k++) {
        const Spans left = s->spans[k + 1], right = s->spans[splits - k];
        float scales[LANES];
        for (int lane = 0; lane < LANES; lane++)
            scales[lane] = power_of_two(exponent_below(s, width, start + lane, k + 1) -
                                        s->spans[width].exponents[start + lane]);
        const Lanes scale = AT(scales);
        for (int x = 0; x < left.symbols; x++)
            b.left[x < phrases ? x * splits + k : b.tag_slots + x] =
                SCORE(&left, upper, x, start) * scale;
        for (int x = 0; x < right.symbols; x++)
            b.right[x < phrases ? x * splits + k : b.tag_slots + x] =
                SCORE(&right, upper, x, start + k + 1);
    }
    return b;
}

INLINE void binary_inside(const Sheet *s, int width, int start) {
    const Spans spans = s->spans[width];
    for (int i = start; i < start + LANES; i++)
        for (int split = 1; split < width; split++) {
            const int exponent = exponent_below(s, width, i, split);
            if (exponent > spans.exponents[i]) spans.exponents[i] = exponent;
        }
    const Batch b = gather(s, width, start);
    memset(b.parents, 0, s->phrases * sizeof(Lanes));
    Lanes total = {0};
    int pair = -1;
    EACH_RULE(s, TWO_PHRASES, TWO_PHRASES) {
        if (pair != r->left * s->phrases + r->right) { /* rules with the same children are adjacent */
            const Lanes *left = b.left + r->left * b.splits, *right = b.right + r->right * b.splits;
            pair = r->left * s->phrases + r->right, total = (Lanes){0};
            for (int k = 0; k < b.splits; k++) total += left[k] * right[k];
        }
        b.parents[r->parent] += total * r->probability;
    }
    /* A rule with a tag as a child has one split. */
    const Lanes *left_tags = b.left + b.tag_slots, *right_tags = b.right + b.tag_slots;
    EACH_RULE(s, TAG_LEFT, TAG_LEFT)
        b.parents[r->parent] += left_tags[r->left] * b.right[r->right * b.splits] * r->probability;
    EACH_RULE(s, TAG_RIGHT, TAG_RIGHT)
        b.parents[r->parent] +=
            b.left[(r->left + 1) * b.splits - 1] * right_tags[r->right] * r->probability;
    if (width == 2) EACH_RULE(s, TWO_TAGS, TWO_TAGS)
        b.parents[r->parent] += left_tags[r->left] * right_tags[r->right] * r->probability;
    for (int x = 0; x < s->phrases; x++) SCORE(&spans, lower, x, start) = b.parents[x];
}

INLINE void inside_loop(const Sheet *s) {
    for (int width = 1; width <= s->words; width++)
        for (int start = 0; start + width <= s->words; start += LANES) {
            const Spans spans = s->spans[width];
            if (width > 1) binary_inside(s, width, start);
            Lanes total = {0};
            float scales[LANES];
            for (int x = 0; x < spans.symbols; x++) total += SCORE(&spans, lower, x, start);
            for (int lane = 0; lane < LANES; lane++) {
                const int shift = exponent_of(total[lane]);
                const int exponent = shift + (width > 1 ? spans.exponents[start + lane] : 0);
                spans.exponents[start + lane] = exponent < DEAD / 2 ? DEAD : exponent;
                scales[lane] = exponent < DEAD / 2 ? 0 : power_of_two(-shift);
            }
            for (int x = 0; x < spans.symbols; x++)
                SCORE(&spans, upper, x, start) = SCORE(&spans, lower, x, start) *= AT(scales);
            EACH_RULE(s, OVER_PHRASE, (width > 1 ? OVER_PHRASE : OVER_TAG))
                SCORE(&spans, upper, r->parent, start) +=
                    SCORE(&spans, lower, r->left, start) * r->probability;
        }
}

AVX2 static void inside_avx2(const Sheet *s) { inside_loop(s); }
static void chart_inside(td_path path, const Sheet *s) {
    td_has_avx2(path) ? inside_avx2(s) : inside_loop(s);
}

#endif

/* Inside and outside scores of an unsplit grammar, for eight spans of one width at a time. */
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
    float *scratch;       /* LANES * (4 * slots + words + symbols) */
    int words, phrases, slots; /* slots = symbols + phrases * words */
} Sheet;

/* Children are copied side by side: a phrase has a slot for each split, and a tag has one slot. */
typedef struct {
    Lanes *left, *right, *left_outside, *right_outside, *scales, *parents;
    int width, start, splits, tag_slots;
} Batch;

#define SCORE(spans, array, symbol, start) AT((spans)->array + (symbol) * (spans)->stride + (start))
#define EACH_RULE(s, first, last) \
    for (const Rule *r = (s)->rules + (s)->kinds[first], *end = (s)->rules + (s)->kinds[last + 1]; \
         r < end; r++)

/* The rules with a tag as a child have one split, whose children are in the slots i and j. */
#define EACH_TAG_RULE(s, b, action)                                                       \
    EACH_RULE(s, TAG_LEFT, TAG_LEFT) {                                                    \
        const int i = b.tag_slots + r->left, j = r->right * b.splits;                     \
        action;                                                                           \
    }                                                                                     \
    EACH_RULE(s, TAG_RIGHT, TAG_RIGHT) {                                                  \
        const int i = (r->left + 1) * b.splits - 1, j = b.tag_slots + r->right;           \
        action;                                                                           \
    }                                                                                     \
    if (b.width == 2) EACH_RULE(s, TWO_TAGS, TWO_TAGS) {                                  \
        const int i = b.tag_slots + r->left, j = b.tag_slots + r->right;                  \
        action;                                                                           \
    }

INLINE int exponent_below(const Sheet *s, int width, int start, int split) {
    return s->spans[split].exponents[start] + s->spans[width - split].exponents[start + split];
}

/* Left children are scaled to the exponent that the parent has now. */
INLINE Batch gather(const Sheet *s, int width, int start) {
    Lanes *free = (Lanes *)s->scratch;
    const int n = s->slots, splits = width - 1, phrases = s->phrases;
    const Batch b = {free, free + n, free + 2 * n, free + 3 * n, free + 4 * n,
                     free + 4 * n + s->words, width, start, splits, phrases * splits - phrases};
    for (int k = 0; k < splits; k++) {
        const Spans left = s->spans[k + 1], right = s->spans[splits - k];
        float scales[LANES];
        for (int lane = 0; lane < LANES; lane++)
            scales[lane] = power_of_two(exponent_below(s, width, start + lane, k + 1) -
                                        s->spans[width].exponents[start + lane]);
        const Lanes scale = b.scales[k] = AT(scales);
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
    EACH_RULE(s, TWO_PHRASES, TWO_PHRASES) {
        const Lanes *left = b.left + r->left * b.splits, *right = b.right + r->right * b.splits;
        Lanes total = {0};
        for (int k = 0; k < b.splits; k++) total += left[k] * right[k];
        b.parents[r->parent] += total * r->probability;
    }
    EACH_TAG_RULE(s, b, b.parents[r->parent] += b.left[i] * b.right[j] * r->probability)
    for (int x = 0; x < s->phrases; x++) SCORE(&spans, lower, x, start) = b.parents[x];
}

INLINE void binary_outside(const Sheet *s, int width, int start) {
    const Batch b = gather(s, width, start);
    const int phrases = s->phrases, slots = b.tag_slots + s->spans[1].symbols;
    memset(b.left_outside, 0, slots * sizeof(Lanes));
    memset(b.right_outside, 0, slots * sizeof(Lanes));
    for (int x = 0; x < phrases; x++)
        b.parents[x] = SCORE(s->spans + width, lower_outside, x, start);
    EACH_RULE(s, TWO_PHRASES, TWO_PHRASES) {
        const Lanes outside = b.parents[r->parent] * r->probability;
        for (int k = 0, i = r->left * b.splits, j = r->right * b.splits; k < b.splits; k++) {
            b.left_outside[i + k] += outside * b.right[j + k];
            b.right_outside[j + k] += outside * b.left[i + k];
        }
    }
    EACH_TAG_RULE(s, b, {
        const Lanes outside = b.parents[r->parent] * r->probability;
        b.left_outside[i] += outside * b.right[j];
        b.right_outside[j] += outside * b.left[i];
    })
    for (int k = 0; k < b.splits; k++) {
        const Spans left = s->spans[k + 1], right = s->spans[b.splits - k];
        for (int x = 0; x < left.symbols; x++)
            SCORE(&left, upper_outside, x, start) +=
                b.left_outside[x < phrases ? x * b.splits + k : b.tag_slots + x] * b.scales[k];
        for (int x = 0; x < right.symbols; x++)
            SCORE(&right, upper_outside, x, start + k + 1) +=
                b.right_outside[x < phrases ? x * b.splits + k : b.tag_slots + x];
    }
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

/* The upper outside scores of the widest span are given. */
INLINE void outside_loop(const Sheet *s) {
    for (int width = s->words; width >= 1; width--)
        for (int start = 0; start + width <= s->words; start += LANES) {
            const Spans spans = s->spans[width];
            for (int x = 0; x < spans.symbols; x++)
                SCORE(&spans, lower_outside, x, start) = SCORE(&spans, upper_outside, x, start);
            EACH_RULE(s, OVER_PHRASE, (width > 1 ? OVER_PHRASE : OVER_TAG))
                SCORE(&spans, lower_outside, r->left, start) +=
                    SCORE(&spans, upper_outside, r->parent, start) * r->probability;
            if (width > 1) binary_outside(s, width, start);
        }
}

AVX2 static void inside_avx2(const Sheet *s) { inside_loop(s); }
AVX2 static void outside_avx2(const Sheet *s) { outside_loop(s); }
static void chart_inside(td_path path, const Sheet *s) {
    td_has_avx2(path) ? inside_avx2(s) : inside_loop(s);
}
static void chart_outside(td_path path, const Sheet *s) {
    td_has_avx2(path) ? outside_avx2(s) : outside_loop(s);
}

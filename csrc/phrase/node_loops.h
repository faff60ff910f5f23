/* Outside scores and likely edges of an unsplit grammar, for eight splits of one node at a time.
 * Few nodes are likely, so these loops visit far less of the chart than the inside pass does.
 *
 *   upper_outside[B, i, k] += lower_outside[A, i, j] * p * upper[C, k, j] for A -> B C, and so for C
 *   lower_outside[B, i, j] = upper_outside[B, i, j] + sum over A -> B of p * upper_outside[A, i, j] */
#include "chart_loops.h"

#ifdef __aarch64__
#include <arm_neon.h>
#endif

/* The upper phrases that start at one place, as [symbol][width - 1], or end at it, as
 * [symbol][start]. Either way, the children of a node's splits lie side by side. */
typedef struct {
    float *inside, *outside;
    int stride;
} Fan;

typedef struct {
    int32_t width, start, parent, split, rule;
} Edge;

typedef struct {
    const Sheet *sheet;
    const Rule *rules;
    /* Places in `rules` of the binary ones. A parent has 2 * tags + 1 groups of them: those with
     * each tag on the left, those with a phrase and each tag on the right, and the rest. */
    const int32_t *members, *groups;
    const int32_t *starts, *tags; /* the tags that each word may have */
    Fan *starting, *ending;
    float *scales; /* for each split of the span at hand, and zeros up to the next lane */
    float least;   /* a node with no greater posterior is passed over */
    /* The edges with a posterior over `threshold`, from the last to the first, while they fit. */
    float threshold;
    Edge *edges;
    int count, capacity;
} Descent;

#define ONE(spans, array, symbol, start) (spans)->array[(symbol) * (spans)->stride + (start)]
#define EACH_MEMBER(d, group) \
    for (const int32_t *m = (d)->members + (group)[0], *end = (d)->members + (group)[1]; m < end; m++)

/* What brings the children of each split to the exponent of their parent. */
INLINE void scale_splits(const Descent *d, int start, int width) {
    const int exponent = d->sheet->spans[width].exponents[start];
    for (int split = 1; split < width; split++)
        d->scales[split - 1] = power_of_two(exponent_below(d->sheet, width, start, split) - exponent);
    memset(d->scales + width - 1, 0, sizeof(Lanes));
}

/* A bit for each negative lane. */
INLINE unsigned signs(const Lanes *lanes) {
#ifdef __x86_64__
    const float *v = (const float *)lanes;
    return _mm_movemask_ps(_mm_loadu_ps(v)) | _mm_movemask_ps(_mm_loadu_ps(v + 4)) << 4;
#elif defined(__aarch64__)
    const float *v = (const float *)lanes;
    const uint32x4_t low = (uint32x4_t)vld1q_f32(v) >> 31, high = (uint32x4_t)vld1q_f32(v + 4) >> 31;
    return vaddvq_u32((low | high << 4) << (uint32x4_t){0, 1, 2, 3});
#else
    unsigned bits = 0;
    for (int lane = 0; lane < LANES; lane++) bits |= ((*lanes)[lane] < 0) << lane;
    return bits;
#endif
}

/* The edges of one node come nearly in order. */
static void keep(Descent *d, int first, Edge edge) {
    if (d->count == d->capacity || edge.split >= edge.width) return;
    int at = d->count++;
    for (; at > first; at--) {
        const Edge *other = d->edges + at - 1;
        if (other->split != edge.split ? other->split > edge.split : other->rule > edge.rule) break;
        d->edges[at] = *other;
    }
    d->edges[at] = edge;
}

/* The rules that have a tag of the `word` as a child. `node` has the split next to that word. */
INLINE void visit_tags(Descent *d, const int32_t *groups, int word, Edge node, float outside, int first) {
    const Spans left = d->sheet->spans[node.split], right = d->sheet->spans[node.width - node.split];
    outside *= d->scales[node.split - 1];
    for (int t = d->starts[word]; t < d->starts[word + 1]; t++)
        EACH_MEMBER(d, groups + d->tags[t] - d->sheet->phrases) {
            const Rule r = d->rules[node.rule = *m];
            if (r.right >= right.symbols) break; /* rules of two tags come last */
            const int i = r.left * left.stride + node.start;
            const int j = r.right * right.stride + node.start + node.split;
            const float to_right = outside * left.upper[i] * r.probability;
            left.upper_outside[i] += outside * r.probability * right.upper[j];
            right.upper_outside[j] += to_right;
            if (to_right * right.upper[j] > d->threshold) keep(d, first, node);
        }
}

/* Passes a lower node's outside score to its children, and keeps its likely edges. */
INLINE void visit(Descent *d, int width, int start, int parent) {
    const int tags = d->sheet->spans[1].symbols - d->sheet->phrases, first = d->count;
    const int32_t *groups = d->groups + parent * (2 * tags + 1);
    const float outside = ONE(d->sheet->spans + width, lower_outside, parent, start);
    const float threshold = d->threshold;
    const Fan left = d->starting[start], right = d->ending[start + width];
    const Rule *rules = d->rules;
    visit_tags(d, groups + tags, start + width - 1, (Edge){width, start, parent, width - 1}, outside, first);
    for (int k = (width - 2) / LANES * LANES; k >= 0; k -= LANES) {
        const Lanes scaled = AT(d->scales + k) * outside;
        EACH_MEMBER(d, groups + 2 * tags) {
            const Rule r = rules[*m];
            const int i = r.left * left.stride + k, j = r.right * right.stride + start + 1 + k;
            const Lanes to_right = scaled * AT(left.inside + i) * r.probability;
            const Lanes lack = threshold - to_right * AT(right.inside + j);
            AT(left.outside + i) += scaled * r.probability * AT(right.inside + j);
            AT(right.outside + j) += to_right;
            for (unsigned bits = signs(&lack); bits; bits &= bits - 1)
                keep(d, first, (Edge){width, start, parent, k + 1 + __builtin_ctz(bits), *m});
        }
    }
    visit_tags(d, groups, start, (Edge){width, start, parent, 1}, outside, first);
}

/* The upper outside scores of the widest span are given. */
INLINE void outside_loop(Descent *d) {
    const Sheet *s = d->sheet;
    for (int width = 1; width < s->words; width++)
        for (int start = 0; start + width <= s->words; start++) {
            const Spans spans = s->spans[width];
            const Fan left = d->starting[start], right = d->ending[start + width];
            for (int x = 0; x < s->phrases; x++)
                left.inside[x * left.stride + width - 1] = right.inside[x * right.stride + start] =
                    ONE(&spans, upper, x, start);
        }
    for (int width = s->words; width >= 1; width--) {
        const Spans spans = s->spans[width];
        for (int start = 0; start + width <= s->words; start++) {
            const Fan left = d->starting[start], right = d->ending[start + width];
            for (int x = 0; x < s->phrases; x++)
                ONE(&spans, upper_outside, x, start) += left.outside[x * left.stride + width - 1] +
                                                        right.outside[x * right.stride + start];
        }
        memcpy(spans.lower_outside, spans.upper_outside, spans.symbols * spans.stride * sizeof(float));
        for (int start = 0; start + width <= s->words; start += LANES)
            EACH_RULE(s, OVER_PHRASE, (width > 1 ? OVER_PHRASE : OVER_TAG))
                SCORE(&spans, lower_outside, r->left, start) +=
                    SCORE(&spans, upper_outside, r->parent, start) * r->probability;
        for (int start = s->words - width; width > 1 && start >= 0; start--)
            for (int x = s->phrases - 1, visited = 0; x >= 0; x--)
                if (ONE(&spans, lower, x, start) * ONE(&spans, lower_outside, x, start) > d->least) {
                    if (!visited++) scale_splits(d, start, width);
                    visit(d, width, start, x);
                }
    }
}

AVX2 static void outside_avx2(Descent *d) { outside_loop(d); }
static void chart_outside(td_path path, Descent *d) {
    td_has_avx2(path) ? outside_avx2(d) : outside_loop(d);
}

#include "harness.h"
#include "phrase/node_loops.h"

#define PHRASES 4
#define TAGS 3
#define SYMBOLS (PHRASES + TAGS)
#define GROUPS (2 * TAGS + 1) /* for each parent */
#define MOST_RULES (PHRASES * SYMBOLS * (SYMBOLS + 1))
#define MOST_EDGES 100000

static int kind_of(int left, int right) {
    if (right < 0) return left < PHRASES ? OVER_PHRASE : OVER_TAG;
    return (left >= PHRASES) * TAG_LEFT + (right >= PHRASES) * TAG_RIGHT;
}

static int group_of(Rule r) {
    if (r.right < 0) return -1;
    const int tag = r.left >= PHRASES ? r.left : r.right >= PHRASES ? TAGS + r.right : -1;
    return r.parent * GROUPS + (tag < 0 ? 2 * TAGS : tag - PHRASES);
}

/* Most of the possible rules, and words that may have any tag. */
static Sheet random_sheet(int words) {
    Rule *rules = zeros(MOST_RULES, sizeof(Rule));
    int32_t *kinds = zeros(KINDS + 1, 4), count = 0, slots = SYMBOLS + PHRASES * words;
    for (int kind = 0; kind < KINDS; kinds[++kind] = count)
        for (int left = 0; left < SYMBOLS; left++)
            for (int right = -1; right < SYMBOLS; right++)
                for (int parent = 0; parent < PHRASES; parent++)
                    if (kind_of(left, right) == kind && next() % 4)
                        rules[count++] = (Rule){parent, left, right, positive()};
    Spans *spans = zeros(words + 1, sizeof(Spans));
    for (int width = 1; width <= words; width++) {
        const int symbols = width == 1 ? SYMBOLS : PHRASES, stride = words - width + LANES;
        const int size = symbols * stride;
        float *scores = zeros(4 * size, 4);
        int32_t *exponents = zeros(words + LANES, 4);
        for (int i = 0; i < words + LANES; i++) exponents[i] = DEAD;
        spans[width] = (Spans){scores, scores + size, scores + 2 * size, scores + 3 * size,
                               exponents, symbols, stride};
    }
    for (int tag = PHRASES; tag < SYMBOLS; tag++)
        for (int word = 0; word < words; word++) ONE(spans + 1, lower, tag, word) = positive();
    return (Sheet){rules, kinds, spans, zeros(LANES * (2 * slots + PHRASES), 4), words, PHRASES, slots};
}

static Descent descent_of(const Sheet *s) {
    const int words = s->words, places = words + 1;
    int32_t *members = zeros(MOST_RULES, 4), *groups = zeros(PHRASES * GROUPS + 1, 4), count = 0;
    int32_t *starts = zeros(places, 4), *tags = zeros(words * TAGS, 4);
    for (int group = 0; group < PHRASES * GROUPS; groups[++group] = count)
        for (int r = 0; r < s->kinds[KINDS]; r++)
            if (group_of(s->rules[r]) == group) members[count++] = r;
    for (int i = 0; i < words * TAGS; i++) tags[i] = PHRASES + i % TAGS, starts[i / TAGS + 1] = i + 1;
    Fan *fans = zeros(2 * places, sizeof(Fan));
    for (int place = 0, size = words + LANES; place < 2 * places; place++)
        fans[place] = (Fan){zeros(PHRASES * size, 4), zeros(PHRASES * size, 4), size};
    return (Descent){s, s->rules, members, groups, starts, tags, fans, fans + places, s->scratch,
                     0, 1e-4f, zeros(MOST_EDGES, sizeof(Edge)), 0, MOST_EDGES};
}

static void check(td_path path) {
    const Sheet sheet = random_sheet(between(2, 14));
    Descent descent = descent_of(&sheet);
    const Spans *top = sheet.spans + sheet.words;
    for (int x = 0; x < PHRASES; x++) ONE(top, upper_outside, x, 0) = 1;
    const unsigned mode = flush_subnormals();
    chart_inside(path, &sheet);
    chart_outside(path, &descent);
    restore_subnormals(mode);
    show_floats("words", sheet.spans[1].lower, 4 * SYMBOLS * sheet.spans[1].stride);
    show_floats("sentence", top->lower, 4 * PHRASES * top->stride);
    show("edges", descent.edges, descent.count * sizeof(Edge));
}

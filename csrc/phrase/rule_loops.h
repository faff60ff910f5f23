/* Inside and outside scores through one rule between split symbols. */
#include "lanes.h"

typedef struct {
    const float *weights;      /* [lefts][rights][width], where width is the parent's, padded */
    const float *left, *right; /* the children's inside scores */
    int lefts, rights, width;
    float scale;
} Block;

INLINE void inside_loop(const Block *block, float *parent) {
    const Block b = *block;
    for (int a = 0; a < b.width; a += LANES) {
        const float *weights = b.weights + a;
        Lanes total = {0};
        for (int l = 0; l < b.lefts; l++) {
            Lanes row = {0};
            for (int r = 0; r < b.rights; r++, weights += b.width) row += AT(weights) * b.right[r];
            total += row * b.left[l];
        }
        AT(parent + a) += total * b.scale;
    }
}

/* Returns the rule's posterior. `counts` is laid out like the weights, or NULL. */
INLINE float outside_loop(const Block *block, const float *parent, float *left, float *right,
                          float *counts) {
    const Block b = *block;
    float posterior = 0;
    for (int a = 0; a < b.width; a += LANES) {
        const Lanes outside = AT(parent + a) * b.scale;
        Lanes columns[b.rights];
        for (int r = 0; r < b.rights; r++) columns[r] = (Lanes){0};
        for (int l = 0, at = a; l < b.lefts; l++) {
            const Lanes around = outside * b.left[l];
            Lanes row = {0};
            for (int r = 0; r < b.rights; r++, at += b.width) {
                const Lanes weights = AT(b.weights + at), used = weights * around;
                row += weights * b.right[r];
                columns[r] += used;
                if (counts) AT(counts + at) += used * b.right[r];
            }
            row *= outside;
            left[l] += SUM(row);
            posterior += SUM(row) * b.left[l];
        }
        for (int r = 0; r < b.rights; r++) right[r] += SUM(columns[r]);
    }
    return posterior;
}

AVX2 static void inside_avx2(const Block *b, float *parent) { inside_loop(b, parent); }

AVX2 static float outside_avx2(const Block *b, const float *p, float *l, float *r, float *counts) {
    return counts ? outside_loop(b, p, l, r, counts) : outside_loop(b, p, l, r, NULL);
}

static void block_inside(td_path path, const Block *b, float *parent) {
    td_has_avx2(path) ? inside_avx2(b, parent) : inside_loop(b, parent);
}

static float block_outside(td_path path, const Block *b, const float *p, float *l, float *r,
                           float *counts) {
    return td_has_avx2(path) ? outside_avx2(b, p, l, r, counts) : outside_loop(b, p, l, r, counts);
}

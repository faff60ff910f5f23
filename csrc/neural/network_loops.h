/* The loops of the recurrent network. Vectors run across a product's columns, so each sum is taken
 * in the same order whatever their width, and every CPU gives the same bits. */
#include <stddef.h>

#include "lanes.h"

#define COLUMN_BLOCK 32 /* every width is a multiple of this */
#define ROW_BLOCK 6

/* out = left × right. Only `left` may be transposed. */
typedef struct {
    const float *left, *right;
    float *out;
    ptrdiff_t rows, inner, columns, row_step, inner_step;
} Product;

/* One direction of an LSTM over one sentence. The pointers are at the first word read. */
typedef struct {
    const float *weights;
    float *gates, *cells, *states;
    ptrdiff_t words, width, step;
} Sweep;

#define DEFINE_PRODUCT(name, lanes)                                                              \
    static void name(const Product *p) {                                                         \
        typedef float Vector __attribute__((vector_size(4 * lanes), aligned(4), may_alias));     \
        for (ptrdiff_t column = 0; column < p->columns; column += 2 * lanes)                     \
            for (ptrdiff_t first = 0; first < p->rows; first += ROW_BLOCK) {                     \
                Vector low[ROW_BLOCK] = {0}, high[ROW_BLOCK] = {0};                              \
                ptrdiff_t row[ROW_BLOCK]; /* a short block repeats its last row */               \
                for (int r = 0; r < ROW_BLOCK; r++)                                              \
                    row[r] = first + r < p->rows ? first + r : p->rows - 1;                      \
                for (ptrdiff_t k = 0; k < p->inner; k++) {                                       \
                    const Vector *right = (const Vector *)(p->right + k * p->columns + column);  \
                    for (int r = 0; r < ROW_BLOCK; r++) {                                        \
                        const float left = p->left[row[r] * p->row_step + k * p->inner_step];    \
                        low[r] += left * right[0], high[r] += left * right[1];                   \
                    }                                                                            \
                }                                                                                \
                for (int r = 0; r < ROW_BLOCK; r++) {                                            \
                    Vector *out = (Vector *)(p->out + row[r] * p->columns + column);             \
                    out[0] = low[r], out[1] = high[r];                                           \
                }                                                                                \
            }                                                                                    \
    }

DEFINE_PRODUCT(product_portable, 4)
#ifdef __x86_64__
AVX2 DEFINE_PRODUCT(product_avx2, 8)
AVX512 DEFINE_PRODUCT(product_avx512, 16)
#endif

static void network_product(td_path path, const Product *p) {
#ifdef __x86_64__
    if (td_has_avx2(path)) {
        path == TD_AVX512 ? product_avx512(p) : product_avx2(p);
        return;
    }
#endif
    product_portable(p);
}

/* out += vector × matrix */
INLINE void add_product(const float *vector, const float *matrix, ptrdiff_t inner,
                        ptrdiff_t columns, float *out) {
    for (ptrdiff_t column = 0; column < columns; column += COLUMN_BLOCK) {
        Lanes even[COLUMN_BLOCK / LANES] = {0}, odd[COLUMN_BLOCK / LANES] = {0};
        for (ptrdiff_t k = 0; k < inner; k += 2)
            for (int b = 0; b < COLUMN_BLOCK / LANES; b++) {
                even[b] += vector[k] * AT(matrix + k * columns + column + b * LANES);
                odd[b] += vector[k + 1] * AT(matrix + (k + 1) * columns + column + b * LANES);
            }
        for (int b = 0; b < COLUMN_BLOCK / LANES; b++)
            AT(out + column + b * LANES) += even[b] + odd[b];
    }
}

/* The tanh of `scale` times eight floats, within 1e-4: a Padé approximant, cut off near ±1. */
INLINE void squash(const float *in, float scale, Lanes *out) {
    typedef int32_t Mask __attribute__((vector_size(4 * LANES)));
    const Lanes raw = scale * AT(in), limit = (Lanes){0} + 4.97f;
    const Mask sign = (Mask)raw & INT32_MIN, size = (Mask)raw & INT32_MAX;
    const Mask inside = (size - (Mask)limit) >> 31;
    const Lanes x = (Lanes)((size & inside) | ((Mask)limit & ~inside) | sign), s = x * x;
    *out = x * (135135 + s * (17325 + s * (378 + s))) / (135135 + s * (62370 + s * (3150 + s * 28)));
}

/* `gates` holds the input's share of the write, keep and show gates and of the new content, and
 * is left with their values. */
INLINE void forward_loop(const Sweep *s) {
    const ptrdiff_t width = s->width, back = s->step * width;
    for (ptrdiff_t t = 0; t < s->words; t++) {
        float *gates = s->gates + 4 * t * back, *cell = s->cells + t * back;
        float *state = s->states + t * back;
        if (t) add_product(state - back, s->weights, width, 4 * width, gates);
        for (ptrdiff_t i = 0; i < 3 * width; i += LANES) {
            squash(gates + i, 0.5f, (Lanes *)(gates + i));
            AT(gates + i) = 0.5f + 0.5f * AT(gates + i);
        }
        for (ptrdiff_t i = 0; i < width; i += LANES) {
            float *content = gates + 3 * width + i;
            squash(content, 1, (Lanes *)content);
            AT(cell + i) = AT(gates + i) * AT(content);
            if (t) AT(cell + i) += AT(gates + width + i) * AT(cell - back + i);
            squash(cell + i, 1, (Lanes *)(state + i));
            AT(state + i) *= AT(gates + 2 * width + i);
        }
    }
}

AVX2 static void forward_avx2(const Sweep *s) { forward_loop(s); }
static void sweep_forward(td_path path, const Sweep *s) {
    td_has_avx2(path) ? forward_avx2(s) : forward_loop(s);
}

INLINE float lanes_dot(const float *left, const float *right, int count) {
    float sum[LANES] = {0};
    for (int i = 0; i < count; i += LANES)
        for (int lane = 0; lane < LANES; lane++) sum[lane] += left[i + lane] * right[i + lane];
    return SUM(sum);
}

/* A product of floats. Vectors run across its columns, so each sum is taken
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

/* The keys of eight examples at once. Each lane is an example, so an atom takes one plain load. */
#ifndef TRIDEP_KEY_LOOPS_H
#define TRIDEP_KEY_LOOPS_H

#include <stddef.h>

#include "hash.h"
#include "vector.h"

/* As for `make_keys`. `values` has a row of TD_LANES for each slot. */
typedef struct {
    const uint32_t *values, *seeds;
    const int32_t *slots;
    ptrdiff_t arity, count;
} td_templates;

static void key_rows_portable(const td_templates *of, int examples, uint32_t *keys) {
    for (ptrdiff_t t = 0; t < of->count; t++) {
        uint32_t key[TD_LANES];
        for (int lane = 0; lane < TD_LANES; lane++) key[lane] = of->seeds[t];
        for (ptrdiff_t j = 0; j < of->arity && of->slots[j * of->count + t]; j++) {
            const uint32_t *value = of->values + TD_LANES * of->slots[j * of->count + t];
            for (int lane = 0; lane < TD_LANES; lane++) key[lane] += value[lane] * TD_ATOM_FACTORS[j];
        }
        for (int lane = 0; lane < examples; lane++) keys[lane * of->count + t] = td_mix(key[lane]);
    }
}

#ifdef __x86_64__
#include <immintrin.h>

AVX2 static inline void transpose(__m256i *rows) {
    __m256i pairs[8], fours[8];
    for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm256_unpacklo_epi32(rows[i], rows[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_epi32(rows[i], rows[i + 1]);
    }
    for (int i = 0; i < 4; i++) {
        const __m256i *from = pairs + 4 * (i / 2) + i % 2;
        fours[2 * i] = _mm256_unpacklo_epi64(from[0], from[2]);
        fours[2 * i + 1] = _mm256_unpackhi_epi64(from[0], from[2]);
    }
    for (int i = 0; i < 4; i++) {
        rows[i] = _mm256_permute2x128_si256(fours[i], fours[i + 4], 0x20);
        rows[i + 4] = _mm256_permute2x128_si256(fours[i], fours[i + 4], 0x31);
    }
}

AVX2 static void key_rows_avx2(const td_templates *templates, int examples, uint32_t *keys) {
    const td_templates of = *templates;
    for (ptrdiff_t t = 0; t < of.count; t += TD_LANES) {
        __m256i key[TD_LANES];
        for (int i = 0; i < TD_LANES; i++) key[i] = _mm256_set1_epi32((int)of.seeds[t + i]);
        for (ptrdiff_t j = 0; j < of.arity; j++) {
            const int32_t *slots = of.slots + j * of.count + t;
            const __m256i used = _mm256_loadu_si256((const __m256i *)slots);
            if (_mm256_testz_si256(used, used)) break; /* templates have no holes */
            const __m256i factor = _mm256_set1_epi32((int)TD_ATOM_FACTORS[j]);
            for (int i = 0; i < TD_LANES; i++) {
                __m256i value = _mm256_loadu_si256((const __m256i *)of.values + slots[i]);
                key[i] = _mm256_add_epi32(key[i], _mm256_mullo_epi32(value, factor));
            }
        }
        for (int i = 0; i < TD_LANES; i++) {
            key[i] = _mm256_xor_si256(key[i], _mm256_srli_epi32(key[i], 16));
            key[i] = _mm256_mullo_epi32(key[i], _mm256_set1_epi32(TD_MIX_FACTOR));
            key[i] = _mm256_xor_si256(key[i], _mm256_srli_epi32(key[i], 15));
        }
        transpose(key);
        for (int lane = 0; lane < TD_LANES; lane++)
            if (lane < examples)
                _mm256_storeu_si256((__m256i *)(keys + lane * of.count + t), key[lane]);
    }
}
#else
#define key_rows_avx2 key_rows_portable
#endif

/* Writes a row of `count` keys for each of the first `examples` lanes. */
static void td_key_rows(td_path path, const td_templates *of, int examples, uint32_t *keys) {
    (td_has_avx2(path) ? key_rows_avx2 : key_rows_portable)(of, examples, keys);
}

#endif

/* The hash functions. They are part of the model format: never change them. */
#ifndef TRIDEP_HASH_H
#define TRIDEP_HASH_H

#include <stdint.h>

#define TD_HASH_START 0x811c9dc5u
#define TD_MIX_FACTOR 0x7feb352du
#define TD_ARITY 6 /* the most atoms that one key joins */

static const uint32_t TD_ATOM_FACTORS[TD_ARITY] = {
    0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du, 0x27d4eb2fu, 0x165667b1u, 0xd3a2646du,
};

/* Spreads every bit of x over the low bits, which index the weight tables. */
static inline uint32_t td_mix(uint32_t x) {
    x = (x ^ (x >> 16)) * TD_MIX_FACTOR;
    return x ^ (x >> 15);
}

/* The hash of a string that goes on with one more character. */
static inline uint32_t td_hash_step(uint32_t hash, uint32_t character) {
    hash = (hash ^ character) * 0x9e3779b1u;
    return hash ^ (hash >> 15);
}

#endif

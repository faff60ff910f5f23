/* Runs `check` on every path of this CPU with the same seeded inputs, and prints digests. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lanes.h"

static void check(td_path path);

static uint64_t seed;
static const char *path_name;
static int is_tiny, round_number; /* in a tiny round, many floats are subnormal or nearly so */

static uint32_t next(void) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(seed >> 32);
}

static int between(int low, int high) { return low + (int)(next() % (uint32_t)(high - low + 1)); }

/* Memory is never freed, since the program is short. */
static void *zeros(size_t count, size_t size) { return calloc(count + 1, size); }

static void *random_bytes(size_t count) {
    uint8_t *bytes = zeros(count, 1);
    for (size_t i = 0; i < count; i++) bytes[i] = (uint8_t)next();
    return bytes;
}

/* From 0 to 1, made of bits so that the CPU's mode plays no part. */
static float positive(void) {
    static const int exponents[][2] = {{0, 0}, {0, 3}, {55, 70}, {120, 126}};
    const int *range = exponents[is_tiny ? between(0, 3) : 3];
    const uint32_t exponent = (uint32_t)between(range[0], range[1]);
    const uint32_t bits = exponent << 23 | next() >> 9;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static float *positives(size_t count) {
    float *values = zeros(count, sizeof *values);
    for (size_t i = 0; i < count; i++) values[i] = positive();
    return values;
}

static float *floats(size_t count, float scale) {
    float *values = positives(count);
    for (size_t i = 0; i < count; i++) values[i] *= next() >> 31 ? scale : -scale;
    return values;
}

static void show(const char *name, const void *bytes, size_t count) {
    uint64_t hash = 0xcbf29ce484222325u;
    for (size_t i = 0; i < count; i++) hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3u;
    printf("%s %d:%s %016llx\n", path_name, round_number, name, (unsigned long long)hash);
}

static void show_floats(const char *name, const float *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (isnan(values[i])) fprintf(stderr, "%s gave a NaN\n", name), exit(1);
    show(name, values, count * sizeof *values);
}

int main(void) {
    for (td_path path = 0; path < TD_PATHS; path++)
        for (round_number = 0; td_has_path(path) && round_number < 60; round_number++) {
            path_name = td_path_name(path), seed = round_number, is_tiny = round_number % 2;
            check(path);
        }
    return 0;
}

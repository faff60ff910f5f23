/* The one choice of CPU path. A loop that lacks a version for a path runs that of the one below. */
#ifndef TRIDEP_CPU_H
#define TRIDEP_CPU_H

typedef enum { TD_PORTABLE, TD_AVX2, TD_AVX512, TD_NEON, TD_PATHS } td_path;

#ifdef __x86_64__
#define AVX2 __attribute__((target("avx2")))
#define AVX512 __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#else
#define AVX2
#define AVX512
#endif

static inline const char *td_path_name(td_path path) {
    static const char *const names[TD_PATHS] = {"portable", "avx2", "avx512", "neon"};
    return names[path];
}

static inline int td_has_path(td_path path) {
#ifdef __x86_64__
    if (path == TD_AVX2) return __builtin_cpu_supports("avx2");
    if (path == TD_AVX512)
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl");
#elif defined(__aarch64__)
    if (path == TD_NEON) return 1; /* every 64-bit ARM has it */
#endif
    return path == TD_PORTABLE;
}

static inline int td_has_avx2(td_path path) { return path == TD_AVX2 || path == TD_AVX512; }

#endif

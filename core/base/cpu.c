#include "core/base/cpu.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static enum cpu_level detect(void) {
#ifdef __x86_64__
    const char *cap = getenv("MSFS_CPU");
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") || (cap && strcmp(cap, "portable") == 0)) {
        return CPU_PORTABLE;
    }
    if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512vl") ||
        !__builtin_cpu_supports("avx512dq") || (cap && strcmp(cap, "avx2") == 0)) {
        return CPU_AVX2;
    }
    return CPU_AVX512;
#else
    return CPU_PORTABLE;
#endif
}

enum cpu_level cpu_level(void) {
    static atomic_int known = -1;
    int level = atomic_load_explicit(&known, memory_order_relaxed);
    if (level < 0) {
        level = detect();
        atomic_store_explicit(&known, level, memory_order_relaxed);
    }
    return level;
}

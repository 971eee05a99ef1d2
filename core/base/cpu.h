/* Which vector instructions to use. Every level gives the same results. */
#pragma once

enum cpu_level {
    CPU_PORTABLE,
    CPU_AVX2,
    CPU_AVX512,
};

#ifdef __x86_64__
#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt")))
#define TARGET_AVX512 __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx2,bmi,bmi2,lzcnt,popcnt")))
/** The value of a call of AVX2 code, which tells how far it got, or 0 where the level has none. */
#define VECTORISED(level, call) ((level) >= CPU_AVX2 ? (call) : 0)
#else
#define VECTORISED(level, call) ((void)(level), 0)
#endif

/** For code that is compiled once for each level or alphabet, as part of its caller. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/** The best level that the processor has, or a lower one if MSFS_CPU is "portable" or "avx2". Cheap and thread-safe. */
enum cpu_level cpu_level(void);

/* Searching the keys of a bucket, a cache line at a time and with no branch. */
#pragma once

#include "core/base/cpu.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
    KEYS_PER_LINE = 32
};

/* Each keys_count tells how many of keys[low, high), which lie in two lines at most, are below `bound`. */

static inline unsigned keys_count_portable(const uint16_t *keys, uint64_t low, uint64_t high, uint16_t bound) {
    uint64_t at = low;
    for (uint64_t count = high - low; count > 1; count -= count / 2) {
        at += keys[at + count / 2 - 1] < bound ? count / 2 : 0;
    }
    return at - low + (keys[at] < bound);
}

#ifdef __x86_64__
/* Given a bit for each key of the first line and of the last, which may be the same one. */
TARGET_AVX2 static inline unsigned keys_count_bits(uint32_t first, uint32_t last, uint64_t low, uint64_t high) {
    return __builtin_popcountll(_bzhi_u64((first | (uint64_t)last << 32) >> low % KEYS_PER_LINE, high - low));
}

TARGET_AVX2 static inline uint32_t keys_below_avx2(const uint16_t *keys, uint64_t at, __m256i bound) {
    const __m256i *line = (const __m256i *)(keys + at / KEYS_PER_LINE * KEYS_PER_LINE);
    __m256i left = _mm256_cmpeq_epi16(_mm256_min_epu16(line[0], bound), bound);
    __m256i right = _mm256_cmpeq_epi16(_mm256_min_epu16(line[1], bound), bound);
    return ~_mm256_movemask_epi8(_mm256_permute4x64_epi64(_mm256_packs_epi16(left, right), 0xd8));
}

TARGET_AVX2 static inline unsigned keys_count_avx2(const uint16_t *keys, uint64_t low, uint64_t high, uint16_t bound) {
    __m256i bounds = _mm256_set1_epi16((short)bound);
    return keys_count_bits(keys_below_avx2(keys, low, bounds), keys_below_avx2(keys, high - 1, bounds), low, high);
}

TARGET_AVX512 static inline unsigned keys_count_avx512(const uint16_t *keys, uint64_t low, uint64_t high,
                                                       uint16_t bound) {
    const __m512i *lines = (const __m512i *)keys;
    __m512i bounds = _mm512_set1_epi16((short)bound);
    return keys_count_bits(_mm512_cmplt_epu16_mask(lines[low / KEYS_PER_LINE], bounds),
                           _mm512_cmplt_epu16_mask(lines[(high - 1) / KEYS_PER_LINE], bounds), low, high);
}
#endif

static inline bool keys_span_two_lines_at_most(uint64_t low, uint64_t high) {
    return (high - 1) / KEYS_PER_LINE - low / KEYS_PER_LINE <= 1;
}

/** The first of keys[low, high), a range of any length but 0, that is not below `bound`, or `high`. */
ALWAYS_INLINE uint64_t keys_find(enum cpu_level level, const uint16_t *keys, uint64_t low, uint64_t high,
                                 uint16_t bound) {
    while (!keys_span_two_lines_at_most(low, high)) {
        uint64_t middle = (low + high) / 2 / KEYS_PER_LINE * KEYS_PER_LINE;
        bool below = keys[middle] < bound;
        low = below ? middle : low;
        high = below ? high : middle;
    }
#ifdef __x86_64__
    if (level != CPU_PORTABLE) {
        return low + (level == CPU_AVX2 ? keys_count_avx2(keys, low, high, bound)
                                        : keys_count_avx512(keys, low, high, bound));
    }
#endif
    (void)level;
    return low + keys_count_portable(keys, low, high, bound);
}

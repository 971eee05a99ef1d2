/*
 * How far two strings of bits agree, from any two offsets: a vector at a time where `level` allows, and otherwise a
 * word. Each function may count more than `most`, and may read BITS_EQUAL_MARGIN bytes on either side of those bits.
 */
#pragma once

#include "core/base/cpu.h"
#include "core/succinct/packed.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
    BITS_EQUAL_MARGIN = 64,
    /* A step of whole bytes keeps both shifts the same from one step to the next. */
    WORD_STEP = 56,
    VECTOR_STEP = 256,
};

/** The bits before bit `end`, with the last of them on top. At least PACKED_MAX_WIDTH of them are real. */
static inline uint64_t bits_before(const uint8_t *bytes, uint64_t end) {
    uint64_t word;
    memcpy(&word, bytes + (end + 7) / 8 - sizeof word, sizeof word);
    return word << -end % 8;
}

#ifdef __x86_64__
/* The VECTOR_STEP bits from bit `shift` of the first byte on. The second load brings what the shift leaves out. */
TARGET_AVX2 static inline __m256i bits_load_avx2(const uint8_t *bytes, unsigned shift) {
    return _mm256_srlv_epi64(_mm256_loadu_si256((const __m256i *)bytes), _mm256_set1_epi64x(shift)) |
           _mm256_sllv_epi64(_mm256_loadu_si256((const __m256i *)(bytes + 1)), _mm256_set1_epi64x(8 - shift));
}

/* A bit for each byte's worth that differs. */
TARGET_AVX2 static inline uint32_t bytes_differing_avx2(const uint8_t *a, unsigned a_shift, const uint8_t *b,
                                                        unsigned b_shift) {
    return ~_mm256_movemask_epi8(_mm256_cmpeq_epi8(bits_load_avx2(a, a_shift), bits_load_avx2(b, b_shift)));
}

/* These two count only whole bytes' worth, and one word then finds the bit. */

TARGET_AVX2 static inline uint64_t bytes_equal_from_avx2(const uint8_t *a, uint64_t a_from, const uint8_t *b,
                                                         uint64_t b_from, uint64_t most) {
    for (uint64_t done = 0;; done += VECTOR_STEP, a += VECTOR_STEP / 8, b += VECTOR_STEP / 8) {
        uint32_t different = bytes_differing_avx2(a + a_from / 8, a_from % 8, b + b_from / 8, b_from % 8);
        if (different || done + VECTOR_STEP >= most) {
            return done + 8 * _tzcnt_u32(different);
        }
    }
}

TARGET_AVX2 static inline uint64_t bytes_equal_before_avx2(const uint8_t *a, uint64_t a_end, const uint8_t *b,
                                                           uint64_t b_end, uint64_t most) {
    for (uint64_t done = 0;; done += VECTOR_STEP) {
        a -= VECTOR_STEP / 8;
        b -= VECTOR_STEP / 8;
        uint32_t different = bytes_differing_avx2(a + a_end / 8, a_end % 8, b + b_end / 8, b_end % 8);
        if (different || done + VECTOR_STEP >= most) {
            return done + 8 * _lzcnt_u32(different);
        }
    }
}
#endif

ALWAYS_INLINE uint64_t bits_equal_from(enum cpu_level level, const uint8_t *a, uint64_t a_from, const uint8_t *b,
                                       uint64_t b_from, uint64_t most) {
    for (uint64_t done = VECTORISED(level, bytes_equal_from_avx2(a, a_from, b, b_from, most));; done += WORD_STEP) {
        uint64_t different = (bits_from(a + done / 8, a_from) ^ bits_from(b + done / 8, b_from)) << (64 - WORD_STEP);
        if (level >= CPU_AVX2 || different || done + WORD_STEP >= most) {
            return done + __builtin_ctzll(different >> (64 - WORD_STEP) | UINT64_C(1) << WORD_STEP);
        }
    }
}

ALWAYS_INLINE uint64_t bits_equal_before(enum cpu_level level, const uint8_t *a, uint64_t a_end, const uint8_t *b,
                                         uint64_t b_end, uint64_t most) {
    for (uint64_t done = VECTORISED(level, bytes_equal_before_avx2(a, a_end, b, b_end, most));; done += WORD_STEP) {
        uint64_t different = (bits_before(a - done / 8, a_end) ^ bits_before(b - done / 8, b_end)) >> (64 - WORD_STEP);
        if (level >= CPU_AVX2 || different || done + WORD_STEP >= most) {
            return done + __builtin_clzll(different << (64 - WORD_STEP) | UINT64_C(1) << (63 - WORD_STEP));
        }
    }
}

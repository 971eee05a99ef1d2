#include "core/base/letters.h"

#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>

/* Each of these does whole vectors, and returns how far it got. The portable loops do the rest. */

/* A, C, G, T and U differ in their low four bits, which index these tables. */
#define BY_LOW_BITS(a, c, g, t, u, other)                                                                              \
    _mm256_broadcastsi128_si256(                                                                                       \
        _mm_setr_epi8(other, a, other, c, t, u, other, g, other, other, other, other, other, other, other, other))

TARGET_AVX2 static size_t span_dna_avx2(const uint8_t *letters, size_t count) {
    const __m256i lower_case = BY_LOW_BITS('a', 'c', 'g', 't', 'u', 0);
    size_t at = 0;
    for (; at + 32 <= count; at += 32) {
        __m256i block = _mm256_loadu_si256((const __m256i *)(letters + at));
        __m256i known = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(lower_case, block), block | _mm256_set1_epi8(0x20));
        if (_mm256_movemask_epi8(known) != -1) {
            break;
        }
    }
    return at;
}

/* Four codes in the low byte of each 32-bit lane. */
TARGET_AVX2 static inline __m256i quartets_avx2(const uint8_t *letters) {
    __m256i codes = _mm256_shuffle_epi8(BY_LOW_BITS(0, 1, 2, 3, 3, 0), _mm256_loadu_si256((const __m256i *)letters));
    return _mm256_madd_epi16(_mm256_maddubs_epi16(codes, _mm256_set1_epi16(0x0401)), _mm256_set1_epi32(0x00100001));
}

TARGET_AVX2 static size_t pack_dna_avx2(const uint8_t *letters, size_t count, uint8_t *out) {
    size_t at = 0;
    for (; at + 128 <= count; at += 128) {
        __m256i low = _mm256_packus_epi32(quartets_avx2(letters + at), quartets_avx2(letters + at + 32));
        __m256i high = _mm256_packus_epi32(quartets_avx2(letters + at + 64), quartets_avx2(letters + at + 96));
        __m256i bytes = _mm256_packus_epi16(low, high);
        bytes = _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
        _mm256_storeu_si256((__m256i *)(out + at / 4), bytes);
    }
    return at;
}

TARGET_AVX2 static size_t mirror_avx2(const uint8_t *packed, size_t size, uint8_t *out) {
    const __m256i pairs =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(15, 11, 7, 3, 14, 10, 6, 2, 13, 9, 5, 1, 12, 8, 4, 0));
    const __m256i backwards =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    const __m256i nibble = _mm256_set1_epi8(15);
    for (size_t at = 0; at < size; at += 32) {
        __m256i block = _mm256_loadu_si256((const __m256i *)(packed + size - 32 - at));
        block = _mm256_permute4x64_epi64(_mm256_shuffle_epi8(block, backwards), 0x4e);
        __m256i high = _mm256_slli_epi16(_mm256_shuffle_epi8(pairs, block & nibble), 4);
        __m256i low = _mm256_shuffle_epi8(pairs, _mm256_srli_epi16(block, 4) & nibble);
        _mm256_storeu_si256((__m256i *)(out + at), high | low);
    }
    return size;
}
#endif

size_t letters_span(enum cpu_level level, enum alphabet alphabet, const uint8_t *letters, size_t count) {
    if (alphabet == ALPHABET_BYTES) {
        return count;
    }
    size_t at = alphabet == ALPHABET_DNA ? VECTORISED(level, span_dna_avx2(letters, count)) : 0;
    while (at < count && alphabet_ranks[alphabet][letters[at]]) {
        at++;
    }
    return at;
}

/* Eight codes fill whole bytes at any width. */
ALWAYS_INLINE void pack_eights(enum alphabet alphabet, unsigned bits, const uint8_t *letters, size_t count,
                               uint8_t *out) {
    for (size_t at = 0; at < count; at += 8, out += bits) {
        uint8_t eight[8] = {0};
        if (at + 8 <= count) {
            memcpy(eight, letters + at, 8);
        } else {
            memcpy(eight, letters + at, count - at);
        }
        uint64_t word = 0;
#pragma GCC unroll 8
        for (unsigned i = 0; i < 8; i++) {
            word |= (uint64_t)((alphabet_ranks[alphabet][eight[i]] - 1U) & ((1U << bits) - 1)) << i * bits;
        }
        memcpy(out, &word, sizeof word);
    }
}

void letters_pack(enum cpu_level level, enum alphabet alphabet, const uint8_t *letters, size_t count, uint8_t *out) {
    if (alphabet == ALPHABET_DNA) {
        size_t at = VECTORISED(level, pack_dna_avx2(letters, count, out));
        pack_eights(ALPHABET_DNA, 2, letters + at, count - at, out + at / 4);
    } else if (alphabet == ALPHABET_PROTEIN) {
        pack_eights(ALPHABET_PROTEIN, 5, letters, count, out);
    } else {
        memcpy(out, letters, count);
    }
}

void letters_mirror(enum cpu_level level, const uint8_t *packed, size_t size, uint8_t *out) {
    for (size_t at = VECTORISED(level, mirror_avx2(packed, size, out)); at < size; at += 8) {
        uint64_t word;
        memcpy(&word, packed + size - 8 - at, sizeof word);
        word = __builtin_bswap64(~word);
        word = (word >> 4 & 0x0f0f0f0f0f0f0f0f) | (word & 0x0f0f0f0f0f0f0f0f) << 4;
        word = (word >> 2 & 0x3333333333333333) | (word & 0x3333333333333333) << 2;
        memcpy(out + at, &word, sizeof word);
    }
}

size_t alphabet_span(enum alphabet alphabet, const uint8_t *letters, size_t count) {
    return letters_span(cpu_level(), alphabet, letters, count);
}

size_t alphabet_gap(enum alphabet alphabet, const uint8_t *letters, size_t count) {
    enum {
        STRIDE = 32
    };
    size_t at = 0;
    while (at < count && alphabet_code(alphabet, letters[at]) == BREAK) {
        while (count - at > STRIDE && memcmp(letters + at, letters + at + 1, STRIDE) == 0) {
            at += STRIDE;
        }
        at++;
    }
    return at;
}

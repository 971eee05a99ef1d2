/*
 * Strings packed into 64-bit words with the first symbol in the highest bits, so that words compare as the strings do.
 * Offsets count bits. A spare word must follow the string.
 */
#pragma once

#include "core/base/minmax.h"

/** The 64 bits from an offset on. */
static inline uint64_t word_string_get(const uint64_t *words, uint64_t offset) {
    unsigned shift = offset % 64;
    return words[offset / 64] << shift | words[offset / 64 + 1] >> 1 >> (63 - shift);
}

/** How many bits two stretches have in common, which is known to be at least `known`, up to `limit`. */
static inline uint64_t word_string_common(const uint64_t *a, uint64_t a_offset, const uint64_t *b, uint64_t b_offset,
                                          uint64_t known, uint64_t limit) {
    for (; known < limit; known += 64) {
        uint64_t differences = word_string_get(a, a_offset + known) ^ word_string_get(b, b_offset + known);
        if (differences) {
            return min_u64(limit, known + __builtin_clzll(differences));
        }
    }
    return limit;
}

/** Copy `count` bits to `end`. This leaves anything in the two words after the last. */
static inline void word_string_append(uint64_t *words, uint64_t end, const uint64_t *from, uint64_t offset,
                                      uint64_t count) {
    unsigned shift = end % 64;
    uint64_t *word = words + end / 64;
    uint64_t carried = shift ? *word & ~(UINT64_MAX >> shift) : 0;
    for (uint64_t done = 0; done < count; done += 64) {
        uint64_t next = word_string_get(from, offset + done);
        *word++ = carried | next >> shift;
        carried = next << 1 << (63 - shift);
    }
    word[0] = carried;
    word[1] = 0;
}

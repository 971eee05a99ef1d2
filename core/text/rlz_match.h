/*
 * Comparing the RLZ text with a pattern, many symbols a step. The pattern is packed as the reference is
 * (core/base/letters.h), with BITS_EQUAL_MARGIN readable bytes on either side.
 */
#pragma once

#include "core/succinct/bits_equal.h"
#include "core/text/rlz.h"

ALWAYS_INLINE unsigned code_at(const uint8_t *bytes, unsigned bits, uint64_t at) {
    return bits_from(bytes, at * bits) & ((1U << bits) - 1);
}

struct rlz_match {
    uint64_t length;
    /** If the match is shorter than asked, the text's symbol that stopped it. The text's start counts as BREAK. */
    unsigned symbol;
};

/** How far, up to `most`, the text from `from` on agrees with the pattern from `pattern_from` on. */
struct rlz_match rlz_match_forward(enum cpu_level level, const struct rlz *rlz, uint64_t from, const uint8_t *pattern,
                                   uint64_t pattern_from, uint64_t most);

/** How far, up to `most`, the text before `end` agrees with the pattern before `pattern_end`. */
struct rlz_match rlz_match_backward(enum cpu_level level, const struct rlz *rlz, uint64_t end, const uint8_t *pattern,
                                    uint64_t pattern_end, uint64_t most);

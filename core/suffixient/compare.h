/* Comparing a batch's letters with the text on either strand, for any length. */
#pragma once

#include "core/suffixient/index.h"

enum {
    MEMO_BITS = 10
};

struct sample_comparer {
    const struct suffixient *index;
    enum cpu_level level;
    /** The batch's codes, packed, and with both strands their reverse complement: letter i mirrors `mirror - i`. */
    const uint8_t *codes;
    uint64_t mirror;
    /** The text before `held`, and then `code`, ends as the text up to `sample` does for at least `length` symbols. */
    struct memo {
        uint64_t held;
        uint64_t sample;
        uint32_t length;
        uint32_t code;
    } memos[1 << MEMO_BITS];
};

struct agreement {
    uint64_t length;
    /** Whether the text sorts before the pattern, if the length is less than was asked. */
    bool text_first;
};

/**
 * How far, up to `most`, the text back from `sample` agrees with the letters back from `at`. The most - 1 letters
 * before `at` must be those before the text position `held`, which is only used if they are many.
 */
struct agreement compare_left(struct sample_comparer *comparer, uint64_t sample, uint64_t at, uint64_t held,
                              uint64_t most);

/** How far, up to `most`, the text after `position` agrees with the letters after `at`. It must hold a code. */
uint64_t compare_right(const struct sample_comparer *comparer, uint64_t position, uint64_t at, uint64_t most);

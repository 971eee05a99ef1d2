/*
 * The sliding window that cuts a text into phrases for prefix-free parsing. A trigger is a BREAK, or a window with no
 * BREAK in it whose hash is small. The hash is blind to reversal and to complement, so one forward scan knows the
 * phrases of the reversed text on both strands.
 */
#pragma once

#include "core/base/alphabet.h"

struct window_shape {
    /** Symbols in a window: at least 3, and at most 62 bits of them. */
    unsigned width;
    unsigned bits;
};

/** Zeroed, it is empty, as it must be after a BREAK. */
struct rolling_window {
    uint64_t newest_low;
    uint64_t newest_high;
    /** Symbols since the last BREAK. */
    uint64_t seen;
};

/** That of DNA is as wide as the longest node (suffix_run.h), so that no group of suffixes spans two nodes. */
static inline struct window_shape window_shape_for(enum alphabet alphabet) {
    return alphabet == ALPHABET_DNA ? (struct window_shape){27, 2} : (struct window_shape){7, 8};
}

static inline uint64_t window_mask(struct window_shape shape) {
    return (UINT64_C(1) << shape.width * shape.bits) - 1;
}

/** Take in a code and return the window's hash. */
static inline uint64_t window_push(struct rolling_window *window, struct window_shape shape, uint64_t code) {
    uint64_t mask = window_mask(shape);
    window->newest_low = (window->newest_low << shape.bits | code) & mask;
    window->newest_high = window->newest_high >> shape.bits | code << (shape.width - 1) * shape.bits;
    window->seen++;
    /* Reversal swaps the two factors, and complement negates both. */
    return (2 * window->newest_low - mask) * (2 * window->newest_high - mask) * UINT64_C(0x9e3779b97f4a7c15);
}

/** The hashes up to this one make triggers about `spacing` symbols apart. */
static inline uint64_t window_threshold(unsigned spacing) {
    return UINT64_MAX / spacing;
}

/** Runs of period 1 or 2 are never cut: a phrase for each of their symbols would cost more than the symbols do. */
static inline bool window_is_trigger(const struct rolling_window *window, struct window_shape shape, uint64_t hash,
                                     uint64_t threshold) {
    return hash <= threshold && window->seen >= shape.width &&
           window->newest_low >> 2 * shape.bits != (window->newest_low & window_mask(shape) >> 2 * shape.bits);
}

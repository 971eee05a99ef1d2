/*
 * The text as engines see it: segments of codes, each followed by one BREAK. A segment is a stretch of a record whose
 * letters can all match; it is never empty. Which record a position lies in is the store's business. A text may have no
 * segments at all.
 *
 * With both strands, the n forward symbols are followed by n more: the reverse complement of the last segment, a BREAK,
 * and so on back to the first. So position p >= n mirrors position 2n - 2 - p, and position 2n - 1 is a BREAK.
 */
#pragma once

#include "core/base/alphabet.h"

/** The most forward symbols in one text. */
#define TEXT_MAX_LENGTH (UINT64_C(1) << 40)

/** What an engine must be told about its text when it is opened. */
struct text_shape {
    enum alphabet alphabet;
    bool both_strands;
    /** Forward symbols, breaks included. */
    uint64_t length;
};

/** How much a text repeats, which is known before any suffix is sorted. All of it counts the forward strand. */
struct text_novelty {
    uint64_t segments;
    /** Symbols that are not part of a long copy of earlier ones. */
    uint64_t novel_symbols;
    /** Places where one copy ends and another begins: about one for each variant in each genome. */
    uint64_t phrases;
};

/** A text under construction, held compressed. */
struct text {
    struct text_shape shape;
    struct text_novelty novelty;
    const struct size_estimator *size_estimator;
    const struct rlz *rlz;
};

/** The symbols on all strands. */
static inline uint64_t text_total(const struct text_shape *shape) {
    return shape->length << shape->both_strands;
}

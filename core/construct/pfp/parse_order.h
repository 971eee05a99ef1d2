/*
 * The suffixes of a parse in sorted order, which is also the order of the text's suffixes that start at triggers
 * (Kuhnle et al., "Efficient Construction of a Complete Index for Pan-Genomics Read Alignment"). An occurrence of a
 * phrase is known by the rank of the suffix after it.
 */
#pragma once

#include "core/construct/pfp/parse.h"
#include "core/succinct/packed.h"

enum {
    /** Enough for 2^32 ranks. */
    PARSE_ORDER_LEVELS = 8
};

struct phrase {
    /** Where its closing trigger starts in the dictionary, and parse_overlap. */
    uint64_t trigger : 55;
    uint64_t overlap : 8;
    uint64_t starts_with_break : 1;
    /** Its occurrences are occurrences[from, to). The two outermost are copied here to save a cache miss. */
    uint32_t from;
    uint32_t to;
    uint32_t lowest;
    uint32_t highest;
};

/** A phrase may lie across two cache lines. */
static inline void phrase_prefetch(const struct phrase *phrase) {
    __builtin_prefetch(phrase);
    __builtin_prefetch(&phrase->highest);
}

struct parse_order {
    /** By phrase number. */
    struct phrase *phrases;
    /** Each phrase's are ascending. */
    uint32_t *occurrences;
    /** By rank: the suffix's length in symbols. */
    struct packed lengths;
    /** Level 0, by rank: the symbols in common with the suffix before. Each level above has minima of the one below. */
    struct packed common[PARSE_ORDER_LEVELS];
};

/**
 * `sorted` lists the phrase numbers in the phrases' order. This takes over the parse's `phrases`. Free the order even
 * after a failure.
 */
bool parse_order_build(struct parse_order *order, struct parse *parse, const uint32_t *sorted,
                       const struct text_shape *shape, unsigned threads, struct error *error);

void parse_order_free(struct parse_order *order);

/** The peak bytes of parse_order_build, the parse's `phrases` included. */
uint64_t parse_order_estimate(const struct size_estimate *predicted, const struct text_shape *shape);

/** The bytes that the order keeps. */
uint64_t parse_order_size(const struct size_estimate *predicted, const struct text_shape *shape);

/** The symbols that the suffixes of two ranks have in common. `low` is below `high`. O(lg(high - low)). */
uint64_t parse_order_common(const struct parse_order *order, uint32_t low, uint32_t high);

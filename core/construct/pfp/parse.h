/*
 * The prefix-free parse of the reversed text (Boucher et al., "Prefix-free parsing for building big BWTs").
 *
 * A phrase reaches from one trigger (core/construct/pfp/window.h) to the next, both included, so neighbours overlap.
 * The reversed text starts with a BREAK, and so with a trigger. The last phrase has none at its end.
 */
#pragma once

#include "core/construct/pfp/abridged.h"
#include "core/construct/pfp/size_estimate.h"
#include "core/construct/pfp/window.h"
#include "core/construct/pfp/word_string.h"

/** The limits of 32-bit ranks, less the values and the bit that the sorter needs. */
#define PARSE_MAX_PHRASES (UINT32_MAX - UINT64_C(256))
#define PARSE_MAX_DISTINCT (INT32_MAX - UINT64_C(1))

struct parse_plan {
    struct window_shape window;
    unsigned spacing;
    /** Whether to try phrase_suffixes_stream_by_buckets. */
    bool buckets;
    /** For that: how many suffixes one pass over the dictionary may file. */
    uint64_t pass_size;
    /** Only sizes the first allocations. */
    struct size_estimate predicted;
};

enum {
    STARTS_WITH_BREAK = 1,
    ENDS_WITH_BREAK = 2,
};

struct parse {
    unsigned window_width;
    /** The dictionary: the different phrases end to end, in the order first met. The text's last phrase is last. */
    uint64_t *words;
    /** The bits of a symbol there: 2 or 8. A BREAK is 0. */
    unsigned bits;
    /** Phrase i is the symbols from starts[i] up to starts[i + 1]. */
    uint64_t *starts;
    /** For each phrase, which of its ends are BREAKs. */
    uint8_t *breaks;
    uint32_t distinct;
    /** The text as phrase numbers, with room for one more. */
    uint32_t *phrases;
    uint32_t length;
};

/** The text must not be empty. Free the parse even after a failure. */
bool parse_text(struct parse *parse, const struct abridged *text, const struct parse_plan *plan,
                const struct build_options *options, struct error *error);

void parse_free(struct parse *parse);

/** The bytes that parse_text uses for its threads. */
uint64_t parse_buffer_estimate(uint64_t total, unsigned threads);

/** The length of the trigger that ends a phrase: 1 for a BREAK, 0 for the last phrase. */
static inline unsigned parse_overlap(const struct parse *parse, uint32_t phrase) {
    if (phrase == parse->distinct - 1) {
        return 0;
    }
    return parse->breaks[phrase] & ENDS_WITH_BREAK ? 1 : parse->window_width;
}

/** The code at a position of the dictionary. */
static inline uint16_t parse_code(const struct parse *parse, uint64_t position) {
    return word_string_get(parse->words, position * parse->bits) >> (64 - parse->bits);
}

static inline unsigned parse_bits_for(enum alphabet alphabet) {
    return alphabet == ALPHABET_DNA ? 2 : 8;
}

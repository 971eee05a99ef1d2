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

/** The limits of 32-bit ranks, less the values and the bit that the sorter needs. */
#define PARSE_MAX_PHRASES (UINT32_MAX - UINT64_C(256))
#define PARSE_MAX_DISTINCT (INT32_MAX - UINT64_C(1))

struct parse_plan {
    struct window_shape window;
    unsigned spacing;
    /** Whether to try phrase_suffixes_stream_by_buckets. */
    bool buckets;
    /** Only sizes the first allocations. */
    struct size_estimate predicted;
};

struct parse {
    unsigned window_width;
    /** The dictionary: the different phrases end to end, in the order first met. The text's last phrase is last. */
    uint16_t *symbols;
    /** Phrase i is symbols[starts[i], starts[i + 1]). */
    uint64_t *starts;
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
    return parse->symbols[parse->starts[phrase + 1] - 1] == BREAK ? 1 : parse->window_width;
}

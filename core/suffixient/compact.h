/*
 * The compact layout, for dna. docs/format-compact.md specifies the sections.
 *
 * Nearly all samples serve only matches so short that chance makes them. So a match of up to L bases is searched in the
 * set of the text's L-mers (core/sbwt/sbwt.h), the short level, and only the samples of extensions longer than L are
 * kept, as the long level. A sample can only give a match longer than L if it ends with the pattern's last L + 1 bases.
 * So a hash of those chooses its bucket and its key, and only samples with the same key need be sorted by the text.
 */
#pragma once

#include "core/suffixient/lanes.h"

#define COMPACT_TABLE "compact.table"
#define COMPACT_KEYS "compact.keys"
#define COMPACT_SAMPLES "compact.samples"

enum {
    COMPACT_KEY_BITS = 8
};

/** A bucket above a key, for L + 1 bases that are packed with the last one highest. */
ALWAYS_INLINE uint64_t compact_hash(uint64_t bases, unsigned table_bits) {
    uint64_t hash = bases * UINT64_C(0x9e3779b97f4a7c15);
    return (hash ^ hash >> 32) * UINT64_C(0xd6e8feb86659fd93) >> (64 - table_bits - COMPACT_KEY_BITS);
}

/** The same for the bases that end at a position of the text, which must have so many. */
uint64_t compact_hash_at(const struct text *text, unsigned node_length, unsigned table_bits, uint64_t sample);

/* These do what their namesakes in flat.h do. */

uint64_t compact_estimate(const struct text *text, const struct build_options *options);

bool compact_build(const struct text *text, const struct build_options *options, struct sections *sections,
                   struct measures *measures, struct error *error);

bool compact_open(struct suffixient *index, const struct sections *sections, struct error *error);

bool compact_verify(const struct suffixient *index, struct error *error);

extern const struct layout_search compact_search;

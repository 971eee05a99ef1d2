/*
 * The flat layout, which keeps every sample. docs/format-suffixient.md specifies the sections.
 *
 * The samples are sorted by the text read backwards from them. A sample's context is that same text as a string of
 * bits, the sample's own code on top. The context's first table_bits choose a bucket of samples, and its next KEY_BITS
 * are kept in the sample's key, above FOLLOW_BITS of what follows the sample. So a short match is found, and seen to
 * end, without a look at the sample or the text.
 */
#pragma once

#include "core/suffixient/lanes.h"

enum {
    KEY_BITS = 12,
    FOLLOW_BITS = 4,
    FOLLOW_MASK = (1 << FOLLOW_BITS) - 1,
    LEAST_TABLE_BITS = 2,
    MOST_TABLE_BITS = 30,
    /**
     * A table entry is its bucket's first sample, above this many bits of hint. An empty bucket's hint is the most
     * symbols that it shares with a sample, above a bit that is set if that is the sample before the bucket.
     */
    HINT_BITS = 5,
    HINT_MASK = (1 << HINT_BITS) - 1,
};

#define SUFFIXIENT_TABLE "suffixient.table"
#define SUFFIXIENT_KEYS "suffixient.keys"
#define SUFFIXIENT_SAMPLES "suffixient.samples"

/** What the table and the key should say of a sample. */
struct sample_key {
    uint32_t bucket;
    uint16_t key;
    bool escapes;
};

/** Read a sample's bucket and key from the text. The follow bits are not yet replaced by the escape. */
struct sample_key sample_key_read(const struct text *text, unsigned table_bits, uint64_t sample);

/** The hint for an empty bucket, given the buckets of the samples before and after it, or -1 where there is none. */
unsigned bucket_hint(unsigned table_bits, unsigned bits, int64_t before, int64_t bucket, int64_t after);

/* These do what their namesakes in struct engine do. */

uint64_t flat_estimate(const struct text *text, const struct build_options *options);

bool flat_build(const struct text *text, const struct build_options *options, struct sections *sections,
                struct measures *measures, struct error *error);

/** The index has its shape and its text already. */
bool flat_open(struct suffixient *index, const struct sections *sections, struct error *error);

bool flat_verify(const struct suffixient *index, struct error *error);

extern const struct layout_search flat_search;

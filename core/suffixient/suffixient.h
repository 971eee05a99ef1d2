/*
 * The default engine: a suffixient array (Cenzato et al., "Suffixient Arrays") over an RLZ text.
 * docs/format-suffixient.md specifies the sections.
 *
 * A sample is a position, on any strand, and the samples are sorted by the text read backwards from them. A sample's
 * context is that same text as a string of bits, the sample's own code on top. The context's first table_bits choose a
 * bucket of samples, and its next KEY_BITS are kept in the sample's key, above FOLLOW_BITS of what follows the sample.
 * So a short match is found, and seen to end, without a look at the sample or the text.
 */
#pragma once

#include "core/engine.h"
#include "core/text/rlz.h"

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

struct suffixient {
    struct text_shape shape;
    struct rlz rlz;
    struct packed table;
    struct packed keys;
    struct packed samples;
    unsigned table_bits;
    /**
     * A sample with a BREAK in the reach of its key has zeros from there on, and this value for its follow bits, which
     * sends a search to the text. It is the rarest value, and is kept as the hint of the table's last entry.
     */
    unsigned escape;
};

extern const struct engine suffixient_engine;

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

uint64_t suffixient_estimate(const struct text *text, const struct build_options *options);

bool suffixient_build(const struct text *text, const struct build_options *options, struct sections *sections,
                      struct measures *measures, struct error *error);

void *suffixient_scratch_new(const void *index, struct error *error);

void suffixient_scratch_free(void *scratch);

bool suffixient_search(const void *index, void *scratch, const struct search_task *task, struct mem_lists *out,
                       struct error *error);

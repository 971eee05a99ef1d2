/*
 * Files the suffixes of a DNA dictionary (sweep.h) by their first few bases. One scan counts every bucket. After that
 * each pass files only a range of buckets, so the memory is that of one range however long the dictionary is.
 *
 * As a slice, a suffix leaves out a closing BREAK. That sorts as the slice's end does, but after the text's own end.
 */
#pragma once

#include "core/construct/pfp/parse.h"
#include "core/construct/pfp/slice_sort.h"

struct filed_suffix {
    uint32_t phrase;
    /** The symbols before the closing trigger. */
    uint32_t lead : 31;
    uint32_t after_break : 1;
};

/** A place counts the suffixes of all buckets, in order. */
struct buckets {
    const struct parse *parse;
    unsigned threads;
    unsigned bases;
    uint64_t count;
    /** The place where each bucket ends. */
    uint64_t *ends;
    /** For each share of the phrases and each bucket: the place of its next suffix. */
    uint64_t *cursors;
    unsigned shares;

    /** The last pass filed the buckets from `first` up to `end`. */
    uint64_t first;
    uint64_t end;
    struct filed_suffix *suffixes;
    uint64_t capacity;
};

/** Count the suffixes. Free the buckets even after a failure. */
bool buckets_count(struct buckets *buckets, const struct parse *parse, unsigned threads, struct error *error);

/** File the buckets up to `end` that follow those of the last pass, in their stead. */
bool buckets_file(struct buckets *buckets, uint64_t end, struct error *error);

void buckets_free(struct buckets *buckets);

/** The bytes for a dictionary of so many symbols, without the filed suffixes. */
uint64_t buckets_estimate(uint64_t symbols, unsigned threads);

/** The bases that choose a bucket in such a dictionary. */
unsigned buckets_bases_for(uint64_t symbols);

/** How many buckets end at or before a place. */
uint64_t buckets_before(const struct buckets *buckets, uint64_t place);

static inline uint64_t bucket_start(const struct buckets *buckets, uint64_t bucket) {
    return bucket ? buckets->ends[bucket - 1] : 0;
}

/** The suffix at a place in the last pass's buckets. */
static inline const struct filed_suffix *buckets_suffix(const struct buckets *buckets, uint64_t place) {
    return &buckets->suffixes[place - bucket_start(buckets, buckets->first)];
}

/** From `start` to the end of a phrase's bases. */
static inline struct slice suffix_slice(uint64_t start, uint64_t trigger, unsigned overlap, uint32_t tag) {
    return (struct slice){0, start, trigger - start + (overlap > 1 ? overlap : 0), overlap > 0, tag};
}

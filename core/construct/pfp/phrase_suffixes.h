/* Two ways to sort the dictionary's suffixes (core/construct/pfp/sweep.h) and stream the runs that they make. */
#pragma once

#include "core/construct/pfp/parse_order.h"
#include "core/construct/runs/run_stream.h"

struct pfp_job {
    const struct text_shape *shape;
    const struct build_options *options;
    suffix_run_sink *sink;
    void *context;
    struct parse parse;
    /** Either way builds this, once it knows the phrases' order. */
    struct parse_order order;
    /** The first of the order, which no suffix stands for. */
    struct suffix_run empty_prefix;
};

/** Through the dictionary's suffix array: any alphabet, in near-linear time whatever the phrases. */
bool phrase_suffixes_stream_by_suffix_array(struct pfp_job *job, struct error *error);

/**
 * In buckets, which threads sort as their turn comes: a tenth of the memory, but only for DNA whose phrases are not too
 * long or too much alike. If this one is unfit, it sets *declined and leaves the job as it was.
 */
bool phrase_suffixes_stream_by_buckets(struct pfp_job *job, uint64_t pass_size, bool *declined, struct error *error);

/** The peak bytes of each way, with those of the job's parse and order. Buckets are filed in the most passes. */
uint64_t phrase_suffixes_suffix_array_estimate(const struct size_estimate *predicted, const struct text_shape *shape);
uint64_t phrase_suffixes_buckets_estimate(const struct size_estimate *predicted, const struct text *text,
                                          unsigned threads);

/** The pass_size for so many bytes beyond the estimate. */
uint64_t phrase_suffixes_pass_size(const struct size_estimate *predicted, uint64_t spare_memory);

/** The most that the phrase around a dictionary symbol may have in it, on average, for buckets to be used. */
enum {
    PHRASE_SUFFIX_LONGEST_TYPICAL = 1 << 13
};

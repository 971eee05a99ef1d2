/* From files of reads to those of them that match an index, or do not, on several threads (docs/filter.md). */
#pragma once

#include "store/filter/compress.h"
#include "store/filter/judge.h"
#include "store/input/stream/source.h"
#include "store/query/options.h"

struct filter_output {
    /** Takes all of the next bytes. Calls never overlap, but they come from any of the threads. */
    bool (*write)(void *context, const uint8_t *bytes, size_t size, struct error *error);
    void *context;
    enum compression compression;
};

struct filter_options {
    struct filter_rule rule;
    /** Keep the reads that do not match. */
    bool deplete;
    const struct source *reads;
    /** May be NULL. */
    const struct source *mates;
    bool interleaved;
    /** Write BAM records, which takes SAM, BAM or CRAM. Otherwise those give FASTQ. */
    bool bam;
    /** If the second has no `write`, mates follow their reads in the first. */
    struct filter_output outputs[2];
};

/** Each mate counts. */
struct filter_counts {
    uint64_t reads_in;
    uint64_t reads_out;
    uint64_t bases_in;
    uint64_t bases_out;
};

/**
 * The index needs INDEX_ALL. `query` says how to read, on how many threads, and where warnings and progress go. The
 * bytes, and the error if there are several, do not depend on the threads.
 */
bool filter_run(const struct index *index, const struct filter_options *options, const struct query_options *query,
                struct filter_counts *counts, struct error *error);

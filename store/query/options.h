/* How a query is read and run. */
#pragma once

#include "core/base/minmax.h"
#include "core/engine.h"

#include <stdatomic.h>

/** The wall time of the steps that threads take one at a time. Each limits how many threads can be kept busy. */
struct serial_times {
    double reading;
    /** Joining the windows of long patterns. */
    double stitching;
};

struct query_options {
    /** Take them from view_search_options (store/views/view.h). Positions need INDEX_CATALOG. */
    struct search_options search;
    /** Give every piece its pattern's length, which takes a temporary file for a pattern of over 8 MB. */
    bool lengths_first;
    /** The whole query is one pattern. */
    bool raw;
    /** As in struct query_format (store/input/reader.h). */
    const char *reference;
    /** The most threads, the caller's among them; 0 is 1. A query of one batch starts none. */
    unsigned threads;
    /** May be NULL. A lower limit on threads, which may change meanwhile: the query follows it between batches. */
    const atomic_uint *thread_limit;
    /** The most bytes that the query may have once decompressed (EFBIG), or 0 for no limit. */
    uint64_t max_size;
    /** NULL for $TMPDIR, or else /tmp. The file is unlinked from the start. */
    const char *temporary_directory;
    /** How many patterns came before this query's, for numbering those without names. */
    uint64_t first;
    /** May be NULL. Once any thread sets it, the query fails with ECANCELED within a batch. */
    const atomic_bool *cancel;
    /** In bytes of the source, before decompression. */
    struct progress progress;
    /** May be NULL. Any thread calls it now and then while one batch takes long, with the progress's context. */
    void (*still_busy)(void *context);
    /** May be NULL. Called by the caller's thread, at the end, with one line that has no final stop or newline. */
    void (*warn)(void *context, const char *message);
    void *warn_context;
    /** May be NULL. The query adds to them. */
    struct serial_times *times;
};

/** How many threads the query may use now: at least 1. */
static inline unsigned query_thread_limit(const struct query_options *options) {
    return max_u64(options->thread_limit ? min_u64(options->threads, *options->thread_limit) : options->threads, 1);
}

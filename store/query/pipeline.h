/*
 * The pipeline from a query's bytes to its blocks of results, on several threads and in bounded memory. What the blocks
 * say depends only on the index, the patterns and min_length; where one block ends and the next begins does not.
 */
#pragma once

#include "core/base/interrupt.h"
#include "store/index/index.h"
#include "store/input/stream/source.h"
#include "store/query/block.h"

#include <stdatomic.h>

/** Searchers and buffers for one open index, kept from one query to the next. Queries may share a pool at once. */
struct query_pool;

/** The index needs INDEX_ENGINE, and must outlive the pool. Up to `keep` idle workers stay, at 1 to 20 MB each. */
struct query_pool *query_pool_new(const struct index *index, unsigned keep, struct error *error);

/** No query may be running. Takes NULL. */
void query_pool_free(struct query_pool *pool);

const struct index *query_pool_index(const struct query_pool *pool);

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
unsigned query_thread_limit(const struct query_options *options);

/** A block's place in the order. */
struct query_turn;

/**
 * Wait until every earlier batch or window is consumed and delivered. False if the query has failed meanwhile: return
 * false then. It may be called again, at no cost. With NULL, for blocks that come in order anyway, it does nothing.
 */
bool query_turn_wait(struct query_turn *turn, struct error *error);

/** For a consumer that may take long over one block. It fails once the query is cancelled or has failed. */
struct interrupt query_turn_interrupt(struct query_turn *turn);

/** Whether query_turn_wait would return at once. */
bool query_turn_has_come(const struct query_turn *turn);

/**
 * Two buffers that no other thread uses. The first is empty before a batch or window, and the second has whatever was
 * left in it. The pool keeps their memory.
 */
struct buffer *query_turn_buffers(struct query_turn *turn);

/** Below the query's number of threads, and different for any two turns under way: a key for scratch memory. */
unsigned query_turn_thread(const struct query_turn *turn);

/** What takes the blocks. A block lasts until `consume` returns. Returning false fails the query with that error. */
struct query_consumer {
    /**
     * May be NULL. Called only for pieces of long patterns: one at a time, in order, before the block's `consume` and
     * on the same thread. Other threads wait meanwhile, so it should be quick.
     */
    bool (*prepare)(void *context, const struct block *block, struct query_turn *turn, struct error *error);
    /**
     * Called for many blocks at once. Do the heavy work (printing, packing, compressing) into the turn's buffers, then
     * call query_turn_wait, and then do what must be done in order and alone.
     */
    bool (*consume)(void *context, const struct block *block, struct query_turn *turn, struct error *error);
    /**
     * May be NULL. Takes what `consume` has left in the turn's first buffer, in order and alone, but perhaps later and
     * on another thread. So `consume` need not wait for its turn.
     */
    bool (*deliver)(void *context, const struct buffer *bytes, struct error *error);
    void *context;
};

/**
 * Search the source's patterns. An empty query has no blocks. If the source turns out malformed (EBADMSG), the patterns
 * before the fault are consumed first. `patterns`, which may be NULL, gets their number.
 */
bool query_run(struct query_pool *pool, const struct source *source, const struct query_options *options,
               const struct query_consumer *consumer, uint64_t *patterns, struct error *error);

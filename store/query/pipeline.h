/*
 * The pipeline from a query's bytes to its blocks of results, on several threads and in bounded memory. What the blocks
 * say depends only on the index, the patterns and min_length; where one block ends and the next begins does not.
 */
#pragma once

#include "core/base/interrupt.h"
#include "store/input/stream/source.h"
#include "store/query/block.h"
#include "store/query/options.h"
#include "store/query/pool.h"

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

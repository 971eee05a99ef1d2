/* All the memory that one thread of a query uses. A pool lends workers out, so a small query allocates next to none. */
#pragma once

#include "store/query/jobs.h"
#include "store/query/pool.h"

struct query_worker {
    const struct index *index;
    /** NULL until worker_ready. */
    struct index_searcher *searcher;
    struct query_job job;
    struct mem_lists found;
    struct stitch stitch;
    struct piece *pieces;
    size_t pieces_capacity;
    /** The consumer's. */
    struct buffer buffers[2];
    struct query_worker *next_idle;
};

/** Zeros, unless a test changes them between queries. */
struct job_sizes *pool_job_sizes(struct query_pool *pool);

struct query_worker *pool_borrow(struct query_pool *pool, struct error *error);

void pool_return(struct query_pool *pool, struct query_worker *worker);

/** Make sure of the searcher. */
bool worker_ready(struct query_worker *worker, struct error *error);

/** Free what a very long match made large, so that one thread after another does not come to hold as much. */
void worker_shrink(struct query_worker *worker);

/** Describe the job's patterns, whose MEMs are in `found`, as a block. That of a window still needs its range. */
bool worker_make_block(struct query_worker *worker, uint64_t first, bool bare, struct block *block,
                       struct error *error);

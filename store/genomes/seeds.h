/*
 * Each shard needs one occurrence of its own to start from. A block has one only in the shard that won the merge, so
 * where there are several, the MEMs' letters are read back from the text and searched in each shard again.
 */
#pragma once

#include "core/occurrences/match_scan.h"
#include "store/index/searcher.h"
#include "store/query/block.h"

/** For one thread, and one block at a time. */
struct block_seeds {
    const struct index *index;
    size_t shards;
    const struct block *block;
    uint32_t min_length;
    /** For each shard, a list for each piece: the shard's own MEMs, with positions in its text. */
    struct mem_lists *lists;
    /** The block's `before`, even if there is none, and then its MEMs. */
    struct placed_mem *placed;
    size_t placed_capacity;

    /* For searching again. */
    struct index_searcher *searcher;
    struct buffer letters;
    struct pattern *patterns;
    size_t patterns_capacity;
    struct mem_chain *chains;
    size_t chains_capacity;
    size_t chain_count;
    struct mem_lists found;
};

/** This loads the index's occurrences if need be. `self` starts zeroed; free it even after a failure. */
bool block_seeds_init(struct block_seeds *self, const struct index *index, struct error *error);

void block_seeds_free(struct block_seeds *self);

/** Find the seeds of the block's own MEMs, whole; or `for_scan`, what block_seeds_task needs. */
bool block_seeds_fill(struct block_seeds *self, const struct block *block, uint32_t min_length, bool for_scan,
                      struct error *error);

/** The scan for a piece of the block. Its range may be narrowed. */
struct scan_task block_seeds_task(const struct block_seeds *self, const struct piece *piece, size_t shard);

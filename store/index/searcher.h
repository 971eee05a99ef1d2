/* One thread's means of searching an open index. */
#pragma once

#include "store/index/index.h"

struct index_searcher;

/** The index needs INDEX_ENGINE, and must outlive the searcher. */
struct index_searcher *index_searcher_new(const struct index *index, struct error *error);

void index_searcher_free(struct index_searcher *searcher);

/** searcher_run (core/search.h) on one shard, with positions in that shard's text. */
bool index_searcher_run_shard(struct index_searcher *searcher, size_t shard, const struct batch *batch,
                              const struct search_options *options, struct mem_lists *out, struct error *error);

/**
 * As searcher_run (core/search.h), over all shards: the MEMs that no other contains, the first shard winning a tie.
 * With options->positions, which needs INDEX_CATALOG, each position is a coordinate (catalog.h), with MEM_REVERSE or
 * without, and the whole match lies in one record. Otherwise positions mean nothing.
 */
bool index_searcher_run(struct index_searcher *searcher, const struct batch *batch,
                        const struct search_options *options, struct mem_lists *out, struct error *error);

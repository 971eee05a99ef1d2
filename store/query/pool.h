#pragma once

#include "store/index/index.h"

/** Searchers and buffers for one open index, kept from one query to the next. Queries may share a pool at once. */
struct query_pool;

/** The index needs INDEX_ENGINE, and must outlive the pool. Up to `keep` idle workers stay, at 1 to 20 MB each. */
struct query_pool *query_pool_new(const struct index *index, unsigned keep, struct error *error);

/** No query may be running. Takes NULL. */
void query_pool_free(struct query_pool *pool);

const struct index *query_pool_index(const struct query_pool *pool);

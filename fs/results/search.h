/* The task that fills a result: it loads the index, runs the query's pipeline, and keeps the blocks in the cache. */
#pragma once

#include "fs/results/result.h"

/**
 * Add a result to a list. Before unlocking, take its snapshot and call search_start, or else call search_refuse.
 * Returns a reference, or NULL for want of memory.
 */
struct result *search_new(struct fs *fs, struct result **list, struct index_version *index_version,
                          struct search_key key);

/** Fail a new result whose query cannot be read. */
void search_refuse(struct result *result, const struct error *error);

/**
 * Start the search if it is new. `first_view` is the view that is wanted, and `request` the request, whose thread does
 * a tiny search itself. Either may be NULL. Unlocks.
 */
void search_start(struct result *result, struct result_view *first_view, const struct request *request);

/* One thread's means of searching one open engine, for any patterns: empty ones, long ones, and those with an N. */
#pragma once

#include "core/engine.h"

struct searcher;

/** `index` is from engine->open, and must outlive the searcher. */
struct searcher *searcher_new(const struct engine *engine, const void *index, enum alphabet alphabet,
                              struct error *error);

void searcher_free(struct searcher *searcher);

/**
 * Replace `out` by a list for each pattern. A list, positions included, depends on nothing but the index, the pattern
 * and min_length. Memory is at most about 40 bytes a letter, and batches of 2^18 letters or so run fastest.
 */
bool searcher_run(struct searcher *searcher, const struct batch *batch, const struct search_options *options,
                  struct mem_lists *out, struct error *error);

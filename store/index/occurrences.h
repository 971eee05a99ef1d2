/* The part of an index that gives every occurrence of a match. It is read only once something asks for it. */
#pragma once

#include "core/occurrences/phi.h"
#include "store/index/info.h"

struct index;

/**
 * Turn a min-length of 0 into the default for occurrences. ENOENT, with the command that builds a better index, if this
 * one cannot give all the matches of that length.
 */
bool index_info_choose_min_length(const struct index_info *info, uint32_t *min_length, struct error *error);

/**
 * Read the sections, unless that is done; any thread may. The index needs INDEX_ALL, and an L. ESTALE if its files have
 * been replaced since it was opened.
 */
bool index_load_occurrences(const struct index *index, struct error *error);

/** After index_load_occurrences. */
const struct phi *index_get_phi(const struct index *index, size_t shard);

/** Turn a MEM's coordinate, as index_searcher_run gave it, into a position in the text of the shard it returns. */
size_t index_to_shard(const struct index *index, struct mem *mem);

/** The converse. Fails if a match does not lie within a record, which only damage can cause. */
bool index_from_shard(const struct index *index, size_t shard, struct mem *mems, size_t count, struct error *error);

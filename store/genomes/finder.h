/*
 * One thread's means of going from a block of MEMs to all their occurrences, or to all matches, in every shard.
 * Positions are coordinates, as index_searcher_run gives them. The blocks must have positions, and a min_length that
 * index_info_choose_min_length accepts.
 */
#pragma once

#include "core/occurrences/count.h"
#include "store/index/index.h"
#include "store/query/block.h"

struct finder;

/** This loads the index's occurrences if need be. The index must outlive the finder. */
struct finder *finder_new(const struct index *index, struct error *error);

/** Takes NULL. */
void finder_free(struct finder *finder);

/** Takes the next MEM of the block, whose listed occurrences are in the text's order. */
typedef bool occurrences_sink(void *context, const struct piece *piece, const struct mem *mem,
                              const struct occurrences *found, struct error *error);

bool finder_count(struct finder *finder, const struct block *block, uint32_t min_length,
                  const struct count_limits *limits, occurrences_sink *sink, void *context, struct error *error);

/** What takes the matches that start in each piece of a block. */
struct match_consumer {
    /** Takes the piece's next matches, by rising start, and may reorder them. */
    bool (*take)(void *context, const struct piece *piece, struct mem *matches, size_t count, struct error *error);
    void *context;
    struct interrupt interrupt;
};

bool finder_match(struct finder *finder, const struct block *block, uint32_t min_length,
                  const struct match_consumer *consumer, struct error *error);

/** Of matches by rising start, put those of each start in the text's order, with '+' before '-'. */
void matches_sort(struct mem *matches, size_t count);

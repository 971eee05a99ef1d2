/*
 * The ways to print a result (docs/views.md). A view's bytes are those of its blocks, one after another. To print or
 * count any block takes only that block and a small state, so many threads may do it at once:
 *
 *     struct view_state state = {0};
 *     for (each block) {
 *         view_print(view, &state, block, output, error);    // or view_size; or keep `state` and do it later
 *         view_advance(view, &state, block);
 *     }
 *
 * The exception is plot.svg, which is small and made from all blocks together: see store/views/plot.h.
 * Everything here is thread-safe.
 */
#pragma once

#include "core/engine.h"
#include "store/index/records/catalog.h"
#include "store/query/block.h"

enum view_id {
    VIEW_MS,
    VIEW_MS_U32,
    VIEW_POSITIONS,
    VIEW_MEMS_BED,
    VIEW_MEMS_PAF,
    VIEW_GAPS_BED,
    VIEW_SUMMARY,
    VIEW_BEDGRAPH,
    VIEW_PLOT,
    VIEW_COUNT,
};

/** "ms", "ms.u32" and so on. */
extern const char *const view_names[VIEW_COUNT];

/** False if no view has this name. */
bool view_parse(const char *name, enum view_id *id);

struct view {
    enum view_id id;
    /** The user's, at least 1. */
    uint32_t min_length;
    /** May be NULL unless the view's search options have `positions`. */
    const struct catalog *catalog;
};

/**
 * The search that the view's blocks must come from. Its min_length must be just this one, since it may change which
 * occurrence is named; positions do no harm to a view that needs none.
 */
struct search_options view_search_options(enum view_id id, uint32_t min_length);

/** Whether the view needs query_options.lengths_first, which does no harm to the others. */
bool view_needs_lengths_first(enum view_id id);

/** What summary.tsv counts, over some of a pattern. */
struct tally {
    uint64_t ms_sum;
    uint32_t mems;
    uint32_t longest;
    uint32_t covered;
    /** Where the last MEM that counts ends. */
    uint32_t covered_to;
};

/** What a view remembers of a pattern that goes on from one block to the next. Plain data, zeroed at the start. */
struct view_state {
    struct tally tally;
    /** Where the last run of equal values began. */
    uint32_t run_from;
};

/** Turn the state before a block into that after it. It is cheap, and needs no printing. */
void view_advance(const struct view *view, struct view_state *state, const struct block *block);

/**
 * Where printing goes. A block with long names can print gigabytes, so whenever `buffer` is full and holds over 128 KB,
 * `drain` is called: it may use the bytes and set the size to 0, or leave them, and then the buffer grows. To stop
 * early it returns false. What is printed last stays in the buffer.
 */
struct view_output {
    struct buffer *buffer;
    /** May be NULL. */
    bool (*drain)(void *context, struct buffer *buffer, struct error *error);
    void *context;
};

/** Append the block's bytes, which may be none. Not for VIEW_PLOT. */
bool view_print(const struct view *view, const struct view_state *state, const struct block *block,
                const struct view_output *output, struct error *error);

/** Count the bytes that view_print gives. `scratch` is overwritten, and grows to 200 KB or a row's size. */
bool view_size(const struct view *view, const struct view_state *state, const struct block *block,
               struct buffer *scratch, uint64_t *size, struct error *error);

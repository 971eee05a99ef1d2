/* Turns the MEMs of a long pattern's windows, each searched as a pattern of its own, into those of the pattern. */
#pragma once

#include "store/index/searcher.h"
#include "store/query/block.h"

enum {
    /** Changing it may change which occurrence of a match is named. */
    WINDOW_SIZE = BLOCK_MAX_LETTERS / 2
};

/**
 * A pattern is long if it fills a window. It is cut at fixed offsets from its start, and its last window is the one
 * that is not full, even if that leaves it empty, so the cuts never depend on how the pattern arrives.
 */
struct pattern_window {
    const uint8_t *letters;
    size_t size;
    uint32_t offset;
    /** The size of a full one: WINDOW_SIZE, but for tests. At least 2. */
    size_t full_size;
};

/** What one window leaves open for the next. Zeroed, it is ready. */
struct seam {
    /** Every MEM that starts before `from` has been given out, and no other. */
    uint32_t from;
    /** The same MEMs are those that end before this cut. */
    uint32_t cut;
    /** The pattern from `from` to the end of the windows so far. */
    struct buffer letters;
    /** How many of the letters the last search left open. */
    size_t searched;
};

/** One thread's work on one window. Zeroed, it is ready, and its memory is reused. */
struct stitch {
    /* Set by the caller for each window. */
    struct index_searcher *searcher;
    struct search_options options;
    struct pattern_window window;
    /** Takes the window's own MEMs. */
    struct mem_lists *found;

    /** The result: the pattern's MEMs that start in [from, to), which may be empty, or far longer than a window. */
    struct mem_lists mems;
    uint32_t from;
    uint32_t to;

    /** The stretch that is left to search again, which starts at `from`, and the seam's cut at the time. */
    struct buffer stretch;
    uint32_t cut;
    bool pending;
    /** The most letters searched at once, which the searcher's memory and this one's follow. */
    size_t longest_search;
};

/* Call these three for each window. Only stitch_join must run in the windows' order, and alone; it is mostly quick. */

bool stitch_search(struct stitch *stitch, struct error *error);

bool stitch_join(struct stitch *stitch, struct seam *seam, struct error *error);

bool stitch_mend(struct stitch *stitch, struct error *error);

void stitch_free(struct stitch *stitch);

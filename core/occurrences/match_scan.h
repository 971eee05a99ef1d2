/*
 * Every match between a pattern and a place in the text that cannot be extended at that place, by rising start, in time
 * that follows their number. The pattern's letters are not needed: its MEMs stand for them.
 *
 * A window of min_length symbols slides along the pattern. The matches that hold it are neighbours in the suffix order,
 * and those that last keep their order from one window to the next. So a new match can only appear beside the two
 * outermost ones, and their links say when. A link also says where the two neighbours part, so a new match's end is
 * known without a look at the text, unless its neighbour ends just there.
 */
#pragma once

#include "core/occurrences/phi.h"
#include "core/text/common.h"

/** A MEM of the pattern in all the texts together, and where one of them has it. */
struct placed_mem {
    uint32_t start;
    uint32_t end;
    struct text_position place;
};

struct scan_task {
    const struct phi *phi;
    /** At least L. */
    uint32_t min_length;
    /** The matches that start in [from, to) are wanted. */
    uint32_t from;
    uint32_t to;
    /** Those that start there, after at least the last that starts before. */
    const struct placed_mem *mems;
    size_t mem_count;
    /** The MEMs in this text of pattern[from - 1, to - 1 + min_length), or of more. They lie within the text. */
    const struct mem *seeds;
    size_t seed_count;
};

/** Zeroed, it is ready for match_scan_start, which reuses its memory. */
struct match_scan {
    /** The MEMs and seeds that have been passed are taken off. */
    struct scan_task task;
    /** Where the window starts, and how many matches have appeared there. */
    uint64_t at;
    uint64_t appeared;
    /** How many matches held the window before `from`. They cost as much as the others. */
    uint64_t passed_over;
    /** The next window at which each side may change. */
    uint64_t due[PHI_SIDES];
    /**
     * A ring of the matches that may yet be outermost, of which ends[side] is. Their ends rise and then fall, so there
     * are at most twice as many as the longest has symbols, however many hold the window.
     */
    struct open_match *ring;
    size_t capacity;
    size_t count;
    size_t ends[PHI_SIDES];
};

void match_scan_start(struct match_scan *scan, const struct scan_task *task);

static inline bool match_scan_ended(const struct match_scan *scan) {
    return scan->at >= scan->task.to;
}

enum {
    SCAN_STEP_MATCHES = PHI_SIDES
};

/** Add up to SCAN_STEP_MATCHES of the next matches, and perhaps none, at out[*count]. The scan has not ended. */
bool match_scan_step(struct match_scan *scan, struct mem *out, size_t *count, struct error *error);

/** A step waits for memory twice. To spare it both, call this a while after the last step and before the next. */
void match_scan_prefetch(const struct match_scan *scan);

void match_scan_free(struct match_scan *scan);

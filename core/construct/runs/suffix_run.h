/*
 * The suffix array, LCP array and BWT of the reversed text, as a stream of BWT runs.
 *
 * It is put in terms of the text itself. Take the prefixes of all strands, of lengths 0 to text_total - 1, and sort
 * them by their symbols read backwards: the text's start first, then BREAK, then the codes. A run is a longest stretch
 * of prefixes, in that order, that are followed by the same symbol. What two prefixes have in common is their longest
 * common suffix that holds no BREAK.
 *
 * With a node_length in the options, runs are also cut where a node begins. A node is a longest stretch of prefixes
 * that end with the same node_length symbols, or with the same fewer symbols after a BREAK.
 */
#pragma once

#include "core/base/minmax.h"
#include "core/engine.h"

enum {
    LONGEST_NODE = 27
};

struct suffix_run {
    /** The lengths of the run's first and last prefixes. */
    uint64_t first;
    uint64_t last;
    /** What the first prefix has in common with the last of the run before; 0 in the first run. */
    uint64_t common_before;
    /** What the first prefix has in common with the last; UINT64_MAX if they are the same one. */
    uint64_t common_within;
    /** The code or BREAK that follows each prefix. */
    uint16_t symbol;
    bool begins_node;
};

/** Whether `next` is more of the run before it. */
static inline bool run_goes_on(const struct suffix_run *run, const struct suffix_run *next) {
    return run->symbol == next->symbol && !next->begins_node;
}

/** Make `run` take in the one after it, which has the same symbol. */
static inline void run_extend(struct suffix_run *run, const struct suffix_run *next) {
    run->last = next->last;
    run->common_within = min_u64(run->common_within, min_u64(next->common_before, next->common_within));
}

/** Takes the next runs. Calls come in order and never at once. Returning false ends the stream with that error. */
typedef bool suffix_run_sink(void *context, const struct suffix_run *runs, size_t count, struct error *error);

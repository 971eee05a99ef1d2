/* From matches, found in any order, to matching statistics and MEMs (Lemma 5 and Algorithm 2). */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

/** A match in the pattern, less its start, with what it takes to find it in the text again. */
struct candidate {
    uint32_t end;
    /** Where it was split, on the strand of the pattern that was scanned. */
    uint32_t split;
    /** Whether that was the reverse complement. */
    bool reverse;
};

/** Zeroed, it is empty. Free `longest`. */
struct statistics {
    /** The longest match seen for each start: the paper's S. */
    struct candidate *longest;
    size_t capacity;
    uint32_t length;
};

/** Start on a pattern of this length. */
bool statistics_reset(struct statistics *statistics, uint32_t length, struct error *error);

static inline void statistics_offer(struct statistics *statistics, uint32_t start, struct candidate match) {
    if (match.end > statistics->longest[start].end) {
        statistics->longest[start] = match;
    }
}

/** Algorithm 2: hand each match on to the later starts. Then MS[i] is longest[i].end - i, or 0 if that is negative. */
void statistics_spread(struct statistics *statistics);

/** After statistics_spread: whether the match at this start is a MEM. */
static inline bool statistics_has_mem(const struct statistics *statistics, uint32_t start) {
    return statistics->longest[start].end > (start ? statistics->longest[start - 1].end : 0);
}

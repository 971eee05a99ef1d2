/*
 * Many searches of an SBWT that move in step, a base at a time and with no branch, so that a vector holds several and
 * their cache misses overlap. A cursor pauses at anything but the usual step, for its owner to deal with.
 */
#pragma once

#include "core/base/mems.h"
#include "core/sbwt/sbwt.h"

enum {
    CURSORS = 128,
    CURSOR_WORDS = CURSORS / 64,
};

/** Set in a MEM's position while that is still a node which ends with it. */
#define SBWT_UNLOCATED (UINT64_C(1) << 63)

enum cursor_pause {
    /** It has reached `stop`, or its match starts after `watch`, or has grown by the base at `written`. */
    PAUSE_BOUND,
    /** The next match is too short for the codes to tell its length. */
    PAUSE_FLOOR,
    /** The line that it has come to has no edge with the next base. */
    PAUSE_FAR,
    /** The node is sampled, and the match is at least `enough` long. */
    PAUSE_SAMPLE,
    PAUSE_KINDS,
};

/**
 * Call cursors_init, and set `bases` and `min_length`. The owner takes a cursor, sets its fields in the first group
 * and calls cursor_start.
 */
struct sbwt_cursors {
    /** The match is [at - length, at), and the node `held` ends with it. */
    _Alignas(64) int64_t held[CURSORS];
    int64_t length[CURSORS];
    int64_t at[CURSORS];
    int64_t first_base[CURSORS];
    int64_t stop[CURSORS];
    int64_t watch[CURSORS];
    /** At most L, so that a longer match never passes a join. */
    int64_t enough[CURSORS];
    /** A match that cannot grow is written to `out`, if it has min_length and ends after `written`. */
    int64_t written[CURSORS];
    struct mem *out[CURSORS];

    /**
     * The node that the search is at, and twice the highest code that each direction can give. Where the better edge
     * may lie in the next line, a cursor spends one step on moving there. The side that it comes from keeps its code,
     * and 1 more to say that it has an edge.
     */
    int64_t node[CURSORS];
    int64_t best_up[CURSORS];
    int64_t best_down[CURSORS];
    /** Made ready for the next step: the node's line and its place there, and its block's target for the next base. */
    const struct sbwt_line *line[CURSORS];
    int64_t offset[CURSORS];
    int64_t target[CURSORS];
    /** From `at` on, the first in the lowest bits. They are read anew before they can run out, which `steps` tells. */
    uint64_t next_bases[CURSORS];
    unsigned steps;

    /** A bit for each cursor. One that has just been taken sits out a step, while its line arrives. */
    uint64_t taken[CURSOR_WORDS];
    uint64_t moving[CURSOR_WORDS];
    /** Those that the last step paused. */
    uint64_t paused[PAUSE_KINDS][CURSOR_WORDS];

    const struct sbwt *sbwt;
    /** The packed bases. A cursor's offsets count from its `first_base` in these. */
    const uint8_t *bases;
    uint32_t min_length;
};

/** The lowest free cursor, which keeps the vectors full. There must be one. */
ALWAYS_INLINE size_t cursors_take(struct sbwt_cursors *cursors) {
    _Static_assert(CURSOR_WORDS == 2, "it is in the first word or the second");
    size_t word = cursors->taken[0] == UINT64_MAX;
    uint64_t taken = cursors->taken[word];
    cursors->taken[word] = taken | (taken + 1);
    return word * 64 + __builtin_ctzll(~taken);
}

/** The cursor must have paused. */
ALWAYS_INLINE void cursors_give_back(struct sbwt_cursors *cursors, size_t cursor) {
    cursors->taken[cursor / 64] &= ~(UINT64_C(1) << cursor % 64);
}

ALWAYS_INLINE void cursor_read_bases(struct sbwt_cursors *cursors, size_t cursor) {
    cursors->next_bases[cursor] = bits_from(cursors->bases, 2 * (cursors->first_base[cursor] + cursors->at[cursor]));
}

ALWAYS_INLINE void cursor_start(struct sbwt_cursors *cursors, size_t cursor) {
    cursor_read_bases(cursors, cursor);
    cursors->node[cursor] = cursors->held[cursor];
    cursors->best_up[cursor] = cursors->best_down[cursor] = 2 * (cursors->length[cursor] - sbwt_floor(cursors->sbwt));
}

static inline bool cursors_any(const struct sbwt_cursors *cursors) {
    uint64_t any = 0;
    for (size_t word = 0; word < CURSOR_WORDS; word++) {
        any |= cursors->taken[word];
    }
    return any;
}

static inline void cursors_init(struct sbwt_cursors *cursors, const struct sbwt *sbwt) {
    memset(cursors, 0, sizeof *cursors);
    cursors->sbwt = sbwt;
    for (size_t cursor = 0; cursor < CURSORS; cursor++) {
        cursors->line[cursor] = sbwt->lines;
    }
}

static inline void cursors_clear(struct sbwt_cursors *cursors) {
    memset(cursors->taken, 0, sizeof cursors->taken);
    memset(cursors->moving, 0, sizeof cursors->moving);
}

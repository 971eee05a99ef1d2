/*
 * Many searches of an SBWT that move in step, a base at a time and with no branch, so that a vector holds several and
 * their cache misses overlap. A cursor pauses at anything but the usual step, for its owner to deal with.
 */
#pragma once

#include "core/mems.h"
#include "core/sbwt/sbwt.h"

enum {
    CURSORS = 128,
    CURSOR_WORDS = CURSORS / 64,
};

/** Set in a MEM's position while that is still a node which ends with it. */
#define SBWT_UNLOCATED (UINT64_C(1) << 63)

enum cursor_pause {
    /** It has reached `stop`, or its match starts after `watch`. */
    PAUSE_BOUND,
    /** The next match is too short for the codes to tell its length. */
    PAUSE_FLOOR,
    /** The line that it has come to has no edge with the next base. */
    PAUSE_FAR,
    /** The node is sampled, and the match is at least `enough` long. */
    PAUSE_SAMPLE,
    PAUSE_KINDS,
};

/** Zero it, and set the first three fields. The owner sets the next group of a cursor and calls cursor_start. */
struct sbwt_cursors {
    const struct sbwt *sbwt;
    /** The packed bases. A cursor's offsets count from its `origin` in these. */
    const uint8_t *bases;
    uint32_t min_length;

    /** The match is [at - length, at), and the node `held` ends with it. */
    _Alignas(64) int64_t held[CURSORS];
    int64_t length[CURSORS];
    int64_t at[CURSORS];
    int64_t origin[CURSORS];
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
    /** Made ready for the next step: the node's line and its place there, the next base, and its block's target. */
    const struct sbwt_line *line[CURSORS];
    int64_t offset[CURSORS];
    int64_t base[CURSORS];
    int64_t target[CURSORS];

    /** A bit for each cursor. Those that have just started sit out a step, while their lines arrive. */
    uint64_t moving[CURSOR_WORDS];
    uint64_t starting[CURSOR_WORDS];
    /** Those that the last step paused. */
    uint64_t paused[PAUSE_KINDS][CURSOR_WORDS];
};

ALWAYS_INLINE void cursor_start(struct sbwt_cursors *cursors, size_t cursor) {
    cursors->node[cursor] = cursors->held[cursor];
    cursors->best_up[cursor] = cursors->best_down[cursor] = 2 * (cursors->length[cursor] - sbwt_floor(cursors->sbwt));
    cursors->starting[cursor / 64] |= UINT64_C(1) << cursor % 64;
}

static inline bool cursors_any(const struct sbwt_cursors *cursors) {
    uint64_t any = 0;
    for (size_t word = 0; word < CURSOR_WORDS; word++) {
        any |= cursors->moving[word] | cursors->starting[word];
    }
    return any;
}

static inline void cursors_clear(struct sbwt_cursors *cursors) {
    memset(cursors->moving, 0, sizeof cursors->moving);
    memset(cursors->starting, 0, sizeof cursors->starting);
}

/** Each moves every cursor by one step, and all give the same result. */
void cursors_step_portable(struct sbwt_cursors *cursors);
void cursors_step_avx2(struct sbwt_cursors *cursors);
void cursors_step_avx512(struct sbwt_cursors *cursors);

ALWAYS_INLINE void cursors_step(enum cpu_level level, struct sbwt_cursors *cursors) {
#ifdef __x86_64__
    if (level != CPU_PORTABLE) {
        (level == CPU_AVX512 ? cursors_step_avx512 : cursors_step_avx2)(cursors);
        return;
    }
#endif
    (void)level;
    cursors_step_portable(cursors);
}

/* MS from MEMs: at a MEM's start it is the MEM's length, and it falls by one a letter until the next starts, or to 0.
 */
#pragma once

#include "store/query/block.h"

/** MS at from + i, for i below `count`, is top - i, or 0 from i = top on. A slope may be empty. */
struct slope {
    uint32_t from;
    uint32_t count;
    uint32_t top;
    /** What matches, unless top is 0. */
    const struct mem *mem;
};

/** Goes over the slopes of a piece, from left to right. */
struct slopes {
    /** NULL at the end. */
    const struct mem *mem;
    const struct mem *next;
    const struct mem *end;
    uint32_t from;
    uint32_t top;
    uint32_t to;
};

static inline uint32_t mem_end(const struct mem *mem) {
    return mem->start + mem->length;
}

/** MS at a place from the MEM's start on, if no later MEM has started. */
static inline uint32_t mem_ms_at(const struct mem *mem, uint32_t at) {
    return mem_end(mem) > at ? mem_end(mem) - at : 0;
}

static inline const struct mem *piece_mems(const struct block *block, const struct piece *piece) {
    return block->mems + (piece > block->pieces ? piece[-1].mems_end : 0);
}

static inline struct slopes slopes_of(const struct block *block, const struct piece *piece) {
    return (struct slopes){
        .mem = &block->before,
        .next = piece_mems(block, piece),
        .end = block->mems + piece->mems_end,
        .from = piece->from,
        .top = mem_ms_at(&block->before, piece->from),
        .to = piece->to,
    };
}

static inline bool slopes_next(struct slopes *slopes, struct slope *slope) {
    if (!slopes->mem) {
        return false;
    }
    *slope = (struct slope){.from = slopes->from, .top = slopes->top, .mem = slopes->mem};
    if (slopes->next < slopes->end) {
        slopes->mem = slopes->next++;
        slopes->from = slopes->mem->start;
        slopes->top = slopes->mem->length;
        slope->count = slopes->from - slope->from;
    } else {
        slopes->mem = NULL;
        slope->count = slopes->to - slope->from;
    }
    return true;
}

/** How many of the slope's values are not 0. */
static inline uint32_t slope_matched(const struct slope *slope) {
    return slope->count < slope->top ? slope->count : slope->top;
}

static inline uint64_t slope_sum(const struct slope *slope) {
    uint64_t count = slope_matched(slope);
    return count * slope->top - count * (count - 1) / 2;
}

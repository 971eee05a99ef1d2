/* MS from MEMs: at a MEM's start it is the MEM's length, and it falls by one a letter until the next starts, or to 0.
 */
#pragma once

#include "store/query/block.h"

/** MS at from + i, for i below `count`, is top - i, or 0 from i = top on. A segment may be empty. */
struct ms_segment {
    uint32_t from;
    uint32_t count;
    uint32_t top;
    /** What matches, unless top is 0. */
    const struct mem *mem;
};

/** Goes over the segments of a piece, from left to right. */
struct ms_segments {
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

static inline struct ms_segments ms_segments_of(const struct block *block, const struct piece *piece) {
    return (struct ms_segments){
        .mem = &block->before,
        .next = piece_mems(block, piece),
        .end = block->mems + piece->mems_end,
        .from = piece->from,
        .top = mem_ms_at(&block->before, piece->from),
        .to = piece->to,
    };
}

static inline bool ms_segments_next(struct ms_segments *segments, struct ms_segment *segment) {
    if (!segments->mem) {
        return false;
    }
    *segment = (struct ms_segment){.from = segments->from, .top = segments->top, .mem = segments->mem};
    if (segments->next < segments->end) {
        segments->mem = segments->next++;
        segments->from = segments->mem->start;
        segments->top = segments->mem->length;
        segment->count = segments->from - segment->from;
    } else {
        segments->mem = NULL;
        segment->count = segments->to - segment->from;
    }
    return true;
}

/** How many of the segment's values are not 0. */
static inline uint32_t ms_segment_matched(const struct ms_segment *segment) {
    return segment->count < segment->top ? segment->count : segment->top;
}

static inline uint64_t ms_segment_sum(const struct ms_segment *segment) {
    uint64_t count = ms_segment_matched(segment);
    return count * segment->top - count * (count - 1) / 2;
}

/* Links between prefixes that are neighbours in the suffix order, and a way to sort a hundred million of them. */
#pragma once

#include "core/base/buffer.h"

/** Prefixes are known by their lengths, as in core/construct/runs/suffix_run.h. */
struct phi_link {
    uint64_t from;
    uint64_t to;
    /** What the two have in common. */
    uint64_t common;
};

enum {
    LINK_PART_BITS = 8,
    LINK_PARTS = 1 << LINK_PART_BITS,
    LINK_POSITION_BITS = 41,
    LINK_SPARE_BITS = 64 - LINK_POSITION_BITS,
};

struct packed_link {
    uint64_t from : LINK_POSITION_BITS;
    uint64_t common_low : LINK_SPARE_BITS;
    uint64_t to : LINK_POSITION_BITS;
    uint64_t common_high : LINK_SPARE_BITS;
};

/** Files links by the top bits of `from` as they come, so that each part can be sorted in the cache and then freed. */
struct link_sorter {
    struct link_part {
        struct packed_link *items;
        size_t count;
        size_t capacity;
    } parts[LINK_PARTS];
    unsigned shift;
    uint64_t count;
};

/** For links from below `bound`. */
void link_sorter_init(struct link_sorter *sorter, uint64_t bound);

static inline bool link_sorter_add(struct link_sorter *sorter, struct phi_link link, struct error *error) {
    struct link_part *part = &sorter->parts[link.from >> sorter->shift];
    if (!array_reserve(part->items, part->capacity, part->count + 1, error)) {
        return false;
    }
    part->items[part->count++] = (struct packed_link){link.from, link.common, link.to, link.common >> LINK_SPARE_BITS};
    sorter->count++;
    return true;
}

/** Drop the links that have less in common than this. */
void link_sorter_drop_below(struct link_sorter *sorter, uint64_t common);

typedef bool link_sink(void *context, struct phi_link link, struct error *error);

/** Give the links to the sink by rising `from`. The sorter is then empty. */
bool link_sorter_drain(struct link_sorter *sorter, link_sink *sink, void *context, struct error *error);

void link_sorter_free(struct link_sorter *sorter);

#include "core/occurrences/links.h"

#include "core/base/minmax.h"
#include "core/succinct/packed.h"

#include <stdlib.h>

enum {
    MOST_DIGIT_BITS = 11
};

static struct phi_link unpack(struct packed_link link) {
    return (struct phi_link){link.from, link.to, (uint64_t)link.common_high << LINK_SPARE_BITS | link.common_low};
}

void link_sorter_init(struct link_sorter *sorter, uint64_t bound) {
    *sorter = (struct link_sorter){.shift = max_u64(bits_for(bound), LINK_PART_BITS) - LINK_PART_BITS};
}

void link_sorter_drop_below(struct link_sorter *sorter, uint64_t common) {
    sorter->count = 0;
    for (struct link_part *part = sorter->parts; part < sorter->parts + LINK_PARTS; part++) {
        size_t kept = 0;
        for (size_t i = 0; i < part->count; i++) {
            struct packed_link link = part->items[i];
            part->items[kept] = link;
            kept += unpack(link).common >= common;
        }
        part->count = kept;
        sorter->count += kept;
    }
}

/* A radix sort on the low `bits` of `from`. Returns whichever of the two arrays holds the result. */
static struct packed_link *sort_part(struct packed_link *items, struct packed_link *spare, size_t count,
                                     unsigned bits) {
    unsigned passes = (bits + MOST_DIGIT_BITS - 1) / MOST_DIGIT_BITS;
    for (unsigned pass = 0; pass < passes; pass++) {
        unsigned shift = bits * pass / passes;
        unsigned digits = 1U << (bits * (pass + 1) / passes - shift);
        size_t places[1 << MOST_DIGIT_BITS];
        memset(places, 0, digits * sizeof *places);
        for (size_t i = 0; i < count; i++) {
            places[(uint64_t)items[i].from >> shift & (digits - 1)]++;
        }
        for (size_t digit = 0, placed = 0; digit < digits; digit++) {
            placed += places[digit];
            places[digit] = placed - places[digit];
        }
        for (size_t i = 0; i < count; i++) {
            spare[places[(uint64_t)items[i].from >> shift & (digits - 1)]++] = items[i];
        }
        struct packed_link *sorted = spare;
        spare = items;
        items = sorted;
    }
    return items;
}

bool link_sorter_drain(struct link_sorter *sorter, link_sink *sink, void *context, struct error *error) {
    struct link_part spare = {0};
    bool done = true;
    for (struct link_part *part = sorter->parts; done && part < sorter->parts + LINK_PARTS; part++) {
        done = array_reserve(spare.items, spare.capacity, part->count, error);
        if (done && part->count) {
            const struct packed_link *sorted = sort_part(part->items, spare.items, part->count, sorter->shift);
            for (size_t i = 0; done && i < part->count; i++) {
                done = sink(context, unpack(sorted[i]), error);
            }
        }
        free(part->items);
        *part = (struct link_part){0};
    }
    free(spare.items);
    sorter->count = 0;
    return done;
}

void link_sorter_free(struct link_sorter *sorter) {
    for (size_t i = 0; i < LINK_PARTS; i++) {
        free(sorter->parts[i].items);
    }
}

/*
 * A rising sequence of k integers below u in k lg(u/k) + O(k) bits, after Elias and Fano. Seen as a sparse bit string,
 * its access is select. That takes O(1) where the items are evenly spread, and O(lg k) at worst.
 * Its sections are NAME.low, NAME.high and NAME.samples.
 */
#pragma once

#include "core/succinct/bit_vector.h"
#include "core/succinct/packed.h"

/** A view of the sections. */
struct elias_fano {
    /** The low bits of each item. */
    struct packed low;
    /** For item i, the bit at i plus the rest of the item. */
    struct bit_vector high;
    /** The block of `high` that holds every 128th one, and then the last block. */
    struct packed samples;
};

static inline uint64_t elias_fano_count(const struct elias_fano *sequence) {
    return sequence->low.count;
}

uint64_t elias_fano_select(const struct elias_fano *sequence, uint64_t index);

/** Add the sections for `count` items below `bound`. Set each item once, in any order, and then finish. */
bool elias_fano_create(struct elias_fano *sequence, struct sections *sections, const char *name, uint64_t count,
                       uint64_t bound, struct error *error);

void elias_fano_set(struct elias_fano *sequence, uint64_t index, uint64_t item);

void elias_fano_finish(struct elias_fano *sequence);

/** View the sections, having checked that select stays within them. */
bool elias_fano_open(struct elias_fano *sequence, const struct sections *sections, const char *name,
                     struct error *error);

/* Predecessor search in a sorted array, through a table over the high bits: up to 24 bytes a value in all. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

struct locator {
    /** count + 1 values that never fall, the first being 0. The last ends the range. */
    uint64_t *values;
    uint64_t count;
    /** buckets[b] is the answer for b << shift. */
    uint64_t *buckets;
    unsigned shift;
};

/** Make the table, once `values` (from malloc) and `count` are filled in. */
bool locator_prepare(struct locator *locator, struct error *error);

/** Free the table and the values. */
void locator_free(struct locator *locator);

/** The last i below `count` with values[i] <= value, where value < values[count]. */
static inline uint64_t locator_find(const struct locator *locator, uint64_t value) {
    const uint64_t *bucket = &locator->buckets[value >> locator->shift];
    uint64_t found = bucket[0];
    for (uint64_t left = bucket[1] - found + 1; left > 1; left -= left / 2) {
        found += locator->values[found + left / 2] <= value ? left / 2 : 0;
    }
    return found;
}

/** How many of the sorted values are at most `value`, by plain binary search: for where a table would not pay. */
uint64_t count_up_to(const uint64_t *values, uint64_t count, uint64_t value);

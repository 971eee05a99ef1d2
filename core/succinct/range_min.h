/*
 * Where the least of a range of integers lies, for use while building. A sparse table (Bender and Farach-Colton, "The
 * LCA Problem Revisited") covers whole blocks of 32, and the ends are scanned: k lg k / 32 words, and O(1) a query.
 */
#pragma once

#include "core/base/error.h"

#include <stdint.h>

struct range_min {
    const uint64_t *items;
    uint64_t blocks;
    /** Row r, column b: where the least of the 2^r blocks from b on lies. */
    uint64_t *table;
};

/** The items must outlive the result. */
bool range_min_build(struct range_min *minima, const uint64_t *items, uint64_t count, struct error *error);

/** A zeroed one may be freed too. */
void range_min_free(struct range_min *minima);

/** The index of the first least item in [from, to), which is not empty. */
uint64_t range_min_find(const struct range_min *minima, uint64_t from, uint64_t to);

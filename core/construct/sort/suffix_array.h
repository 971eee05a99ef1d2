/*
 * The suffix array and LCP array of a string of codes and BREAKs, by libdivsufsort and the Phi algorithm (Karkkainen,
 * Manzini and Puglisi, "Permuted Longest-Common-Prefix Array").
 *
 * The string's end sorts first, then BREAK, then the codes. To the order, one BREAK is as good as another and what
 * follows them decides; but what two suffixes have in common is their longest common prefix that holds no BREAK.
 */
#pragma once

#include "core/succinct/packed.h"

/** Read both arrays with packed_get. Their items take 4 bytes each below 2^32 symbols, and 5 or 6 above. */
struct suffix_array {
    /** By rank: where each suffix starts. The empty suffix is left out. */
    struct packed starts;
    /** By start: what the suffix has in common with the one ranked before it; 0 for the first. */
    struct packed common;
};

/** Sort symbols[0, count), which are not kept. On failure there is nothing to free. */
bool suffix_array_build(struct suffix_array *array, const uint16_t *symbols, uint64_t count, unsigned threads,
                        struct error *error);

/** The same with the 64-bit sorter, which suffix_array_build takes only from 2^31 symbols on. For tests. */
bool suffix_array_build_wide(struct suffix_array *array, const uint16_t *symbols, uint64_t count, unsigned threads,
                             struct error *error);

/** A zeroed array may be freed too. */
void suffix_array_free(struct suffix_array *array);

/** The peak bytes that suffix_array_build allocates. */
uint64_t suffix_array_estimate(uint64_t count);

/** What the suffix of this rank has in common with the one before. */
static inline uint64_t suffix_array_lcp(const struct suffix_array *array, uint64_t rank) {
    return packed_get(&array->common, packed_get(&array->starts, rank));
}

static inline void symbols_reverse(uint16_t *symbols, uint64_t count) {
    for (uint64_t i = 0; i < count / 2; i++) {
        uint16_t symbol = symbols[i];
        symbols[i] = symbols[count - 1 - i];
        symbols[count - 1 - i] = symbol;
    }
}

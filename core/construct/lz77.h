/*
 * The greedy LZ77 parse. A phrase is the longest factor that also starts earlier, overlap allowed, and the symbol after
 * it unless that is a BREAK. The first occurrence of a substring cannot lie within a copy, so it holds the last symbol
 * of a phrase: those positions are a string attractor (Kempa and Prezza, "At the Roots of Dictionary Compression").
 */
#pragma once

#include "core/construct/sort/suffix_array.h"

/** Rising positions of a text, none at a BREAK, such that each substring has an occurrence that holds one of them. */
struct attractor {
    uint64_t *positions;
    size_t count;
};

/** Where the phrases end, in the symbols that `array` sorts; a BREAK is last. The caller frees `positions`. O(n). */
bool lz77_attractor(struct attractor *attractor, const uint16_t *symbols, const struct suffix_array *array,
                    struct error *error);

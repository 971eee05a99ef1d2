/*
 * Sorts slices of a DNA string that is packed in 2 bits, by radix on 28 bases at a time. The time follows the bases
 * that it takes to tell them apart, so this suits short slices.
 */
#pragma once

#include "core/base/error.h"
#include "core/construct/pfp/word_string.h"

#include <stddef.h>

/** Slices are ordered by their bases, a prefix first, and then by `late`. */
struct slice {
    /** The sorter's own. */
    uint64_t key;
    uint64_t start;
    uint32_t length;
    uint32_t late : 1;
    /** The caller's. */
    uint32_t tag : 31;
};

/** Set `bases` and zero the rest. One thread at a time may use it. */
struct slice_sorter {
    /** As in word_string.h. */
    const uint64_t *bases;
    struct slice *spare;
    size_t spare_capacity;
    struct slice_range *ranges;
    size_t range_count;
    size_t range_capacity;
};

/** The 32 bases from a position on. */
static inline uint64_t bases_from(const uint64_t *bases, uint64_t position) {
    return word_string_get(bases, 2 * position);
}

/** The length of the slices' longest common prefix, which is known to be at least `length`. */
static inline uint32_t slice_common(const uint64_t *bases, const struct slice *a, const struct slice *b,
                                    uint32_t length) {
    return word_string_common(bases, 2 * a->start, bases, 2 * b->start, 2 * (uint64_t)length,
                              2 * min_u64(a->length, b->length)) /
           2;
}

/** There must be fewer than 2^32 slices, each shorter than 2^31. */
bool slice_sort(struct slice_sorter *sorter, struct slice *slices, size_t count, struct error *error);

void slice_sorter_free(struct slice_sorter *sorter);

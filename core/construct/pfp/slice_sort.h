/*
 * Sorts slices of a DNA string that is packed in 2 bits, by radix on 28 bases at a time. The time follows the bases
 * that it takes to tell them apart, so this suits short slices.
 */
#pragma once

#include "core/base/error.h"
#include "core/construct/pfp/word_string.h"

#include <stddef.h>

enum {
    /** A key is this many bases, padded with zeros, and then a byte that orders the slices which end among them. */
    KEY_BASES = 28,
    GOES_ON = 0xff,
};

/** Slices are ordered by their bases, a prefix first, and then by `late`. */
struct slice {
    /** The caller sets it to slice_key at depth 0, and the sorter changes it. */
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

static inline uint64_t slice_key(const uint64_t *bases, const struct slice *slice, uint32_t depth) {
    uint64_t key = bases_from(bases, slice->start + depth);
    uint32_t left = slice->length - depth;
    return left > KEY_BASES ? key | GOES_ON : (key & ~(UINT64_MAX >> 2 * left)) | left << 1 | slice->late;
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

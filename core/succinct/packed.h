/*
 * An array of `count` integers of `width` bits each: count * width bits and a header.
 * Its section is the count and the width as 64-bit words, zeros up to byte 64, then the items from the lowest bit up.
 */
#pragma once

#include "core/base/sections.h"

#include <string.h>

/** The widest item that one unaligned 8-byte load always covers. */
enum {
    PACKED_MAX_WIDTH = 57
};

/** A view of a section, which owns the bytes. */
struct packed {
    uint8_t *bytes;
    uint64_t count;
    uint64_t mask;
    unsigned width;
};

/** The bits needed for the numbers from 0 to `largest`; at least 1. */
static inline unsigned bits_for(uint64_t largest) {
    return 64 - __builtin_clzll(largest | 1);
}

/** The bits from bit `at` on, lowest first. At least PACKED_MAX_WIDTH of them are real, and zeros follow. */
static inline uint64_t bits_from(const uint8_t *bytes, uint64_t at) {
    uint64_t word;
    memcpy(&word, bytes + at / 8, sizeof word);
    return word >> at % 8;
}

/** Replace the bits under mask << at. This rewrites 8 bytes, so threads must keep that far apart. */
static inline void bits_put(uint8_t *bytes, uint64_t at, uint64_t mask, uint64_t value) {
    uint64_t word;
    memcpy(&word, bytes + at / 8, sizeof word);
    word = (word & ~(mask << at % 8)) | value << at % 8;
    memcpy(bytes + at / 8, &word, sizeof word);
}

static inline uint64_t packed_get(const struct packed *array, uint64_t index) {
    return bits_from(array->bytes, index * array->width) & array->mask;
}

static inline void packed_set(struct packed *array, uint64_t index, uint64_t value) {
    bits_put(array->bytes, index * array->width, array->mask, value);
}

static inline void packed_prefetch(const struct packed *array, uint64_t index) {
    __builtin_prefetch(array->bytes + index * array->width / 8);
}

/** Add a section that holds `count` zeros, and view it. */
bool packed_create(struct packed *array, struct sections *sections, const char *name, uint64_t count, unsigned width,
                   struct error *error);

/** Change the number of items of an array from packed_create. Those that are cut off must be zeros. */
bool packed_resize(struct packed *array, struct sections *sections, const char *name, uint64_t count,
                   struct error *error);

/** View a section, having checked that it is there and that its size fits its header. */
bool packed_open(struct packed *array, const struct sections *sections, const char *name, struct error *error);

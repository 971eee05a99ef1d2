/* Two small structures for the inside of a build. */
#pragma once

#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/succinct/packed.h"

/* A shared array is a packed one whose items are 4 to 7 whole bytes, so that threads can write them side by side. */

static inline unsigned shared_item_size(uint64_t largest) {
    return max_u64(4, (bits_for(largest) + 7) / 8);
}

static inline struct packed packed_view(void *bytes, uint64_t count, unsigned width) {
    return (struct packed){.bytes = bytes, .count = count, .mask = (UINT64_C(1) << width) - 1, .width = width};
}

/** Zeros. Release `bytes` with free. */
static inline bool shared_create(struct packed *array, uint64_t count, unsigned item_size, struct error *error) {
    *array = packed_view(large_alloc(count, item_size, error), count, 8 * item_size);
    return array->bytes;
}

/** Unlike packed_set, this touches no byte of another item. */
static inline void shared_set(const struct packed *array, uint64_t index, uint64_t value) {
    unsigned size = array->width / 8;
    uint8_t *item = array->bytes + index * size;
    uint32_t low = value;
    memcpy(item, &low, sizeof low);
    for (unsigned i = sizeof low; i < size; i++) {
        item[i] = value >> 8 * i;
    }
}

/** Unlike packed_get, this reads no byte of another item. */
static inline uint64_t shared_get(const struct packed *array, uint64_t index) {
    unsigned size = array->width / 8;
    const uint8_t *item = array->bytes + index * size;
    uint32_t low;
    memcpy(&low, item, sizeof low);
    uint64_t value = low;
    for (unsigned i = sizeof low; i < size; i++) {
        value |= (uint64_t)item[i] << 8 * i;
    }
    return value;
}

/** An array of these marks some of the positions below a limit, and counts them in one cache miss: 2 bits a position.
 */
struct marks {
    uint64_t bits;
    uint64_t before;
};

/** Release it with free. */
static inline struct marks *marks_new(uint64_t limit, struct error *error) {
    return large_alloc(limit / 64 + 1, sizeof(struct marks), error);
}

static inline void marks_set(struct marks *marks, uint64_t position) {
    marks[position / 64].bits |= UINT64_C(1) << position % 64;
}

/** Call this after the last marks_set. */
static inline void marks_count(struct marks *marks, uint64_t limit) {
    for (uint64_t i = 0; i < limit / 64; i++) {
        marks[i + 1].before = marks[i].before + __builtin_popcountll(marks[i].bits);
    }
}

static inline bool marks_has(const struct marks *marks, uint64_t position) {
    return marks[position / 64].bits >> position % 64 & 1;
}

static inline uint64_t marks_before(const struct marks *marks, uint64_t position) {
    const struct marks *word = &marks[position / 64];
    return word->before + __builtin_popcountll(word->bits & ((UINT64_C(1) << position % 64) - 1));
}

static inline void marks_prefetch(const struct marks *marks, uint64_t position) {
    __builtin_prefetch(&marks[position / 64]);
}

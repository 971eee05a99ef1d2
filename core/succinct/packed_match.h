/* How far two stretches of packed arrays of one width agree, a word at a time. Both must have `limit` items to give. */
#pragma once

#include "core/base/minmax.h"
#include "core/succinct/packed.h"

/** The bits that differ among `count` items from each place, which must fit in PACKED_MAX_WIDTH bits. */
static inline uint64_t packed_difference(const struct packed *a, uint64_t a_at, const struct packed *b, uint64_t b_at,
                                         unsigned count) {
    uint64_t bits = bits_from(a->bytes, a_at * a->width) ^ bits_from(b->bytes, b_at * a->width);
    return bits & ((UINT64_C(1) << count * a->width) - 1);
}

/** The items from a_at on against those from b_at on. */
static inline uint64_t packed_match_forward(const struct packed *a, uint64_t a_at, const struct packed *b,
                                            uint64_t b_at, uint64_t limit) {
    for (uint64_t done = 0; done < limit;) {
        unsigned count = min_u64(PACKED_MAX_WIDTH / a->width, limit - done);
        uint64_t difference = packed_difference(a, a_at + done, b, b_at + done, count);
        if (difference) {
            return done + __builtin_ctzll(difference) / a->width;
        }
        done += count;
    }
    return limit;
}

/** The items before a_at against those before b_at, read backwards. */
static inline uint64_t packed_match_backward(const struct packed *a, uint64_t a_at, const struct packed *b,
                                             uint64_t b_at, uint64_t limit) {
    for (uint64_t done = 0; done < limit;) {
        unsigned count = min_u64(PACKED_MAX_WIDTH / a->width, limit - done);
        done += count;
        uint64_t difference = packed_difference(a, a_at - done, b, b_at - done, count);
        if (difference) {
            return done - 1 - (bits_for(difference) - 1) / a->width;
        }
    }
    return limit;
}

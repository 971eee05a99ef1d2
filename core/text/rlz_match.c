#include "core/text/rlz_match.h"

#include "core/minmax.h"

/* A step of whole bytes keeps both shifts the same from one word to the next. */
enum {
    STEP = 56
};

/* These two count bits, and may count more than `most`. */

ALWAYS_INLINE uint64_t equal_from(const uint8_t *a, uint64_t a_from, const uint8_t *b, uint64_t b_from, uint64_t most) {
    for (uint64_t done = 0;; done += STEP, a += STEP / 8, b += STEP / 8) {
        uint64_t different = (bits_from(a, a_from) ^ bits_from(b, b_from)) << (64 - STEP);
        if (different || done + STEP >= most) {
            return done + __builtin_ctzll(different >> (64 - STEP) | UINT64_C(1) << STEP);
        }
    }
}

ALWAYS_INLINE uint64_t equal_before(const uint8_t *a, uint64_t a_end, const uint8_t *b, uint64_t b_end, uint64_t most) {
    for (uint64_t done = 0;; done += STEP, a -= STEP / 8, b -= STEP / 8) {
        uint64_t different = (bits_before(a, a_end) ^ bits_before(b, b_end)) >> (64 - STEP);
        if (different || done + STEP >= most) {
            return done + __builtin_clzll(different << (64 - STEP) | UINT64_C(1) << (63 - STEP));
        }
    }
}

/* The text ends with a BREAK, which stops the loop. */
ALWAYS_INLINE struct rlz_match forward(const struct rlz *rlz, unsigned bits, uint64_t from, const uint8_t *pattern,
                                       uint64_t pattern_from, uint64_t most) {
    const uint8_t *reference = rlz->reference.bytes;
    uint64_t done = 0;
    for (uint64_t number = rlz_locate(rlz, from);; number++, done++) {
        struct rlz_phrase phrase = rlz_phrase(rlz, bits, number);
        uint64_t offset = from + done - phrase.start;
        uint64_t source = phrase.source + offset;
        uint64_t room = min_u64(phrase.copied - offset, most - done);
        uint64_t equal =
            equal_from(reference, source * bits, pattern, (pattern_from + done) * bits, room * bits) / bits;
        if (equal < room) {
            return (struct rlz_match){done + equal, code_at(reference, bits, source + equal)};
        }
        done += room;
        if (done == most || phrase.symbol != code_at(pattern, bits, pattern_from + done)) {
            return (struct rlz_match){done, phrase.symbol};
        }
    }
}

ALWAYS_INLINE struct rlz_match backward(const struct rlz *rlz, unsigned bits, uint64_t end, const uint8_t *pattern,
                                        uint64_t pattern_end, uint64_t most) {
    const uint8_t *reference = rlz->reference.bytes;
    uint64_t done = 0;
    for (uint64_t number = end ? rlz_locate(rlz, end - 1) : 0; done < min_u64(most, end); number--) {
        struct rlz_phrase phrase = rlz_phrase(rlz, bits, number);
        uint64_t offset = end - done - phrase.start;
        if (offset > phrase.copied) {
            if (phrase.symbol != code_at(pattern, bits, pattern_end - done - 1)) {
                return (struct rlz_match){done, phrase.symbol};
            }
            done++;
            offset--;
        }
        uint64_t source = phrase.source + offset;
        uint64_t room = min_u64(offset, most - done);
        uint64_t equal =
            equal_before(reference, source * bits, pattern, (pattern_end - done) * bits, room * bits) / bits;
        if (equal < room) {
            return (struct rlz_match){done + equal, code_at(reference, bits, source - equal - 1)};
        }
        done += room;
    }
    return (struct rlz_match){done, BREAK};
}

#define BY_WIDTH(function, rlz, ...)                                                                                   \
    ((rlz)->reference.width == 2   ? function(rlz, 2, __VA_ARGS__)                                                     \
     : (rlz)->reference.width == 5 ? function(rlz, 5, __VA_ARGS__)                                                     \
                                   : function(rlz, 8, __VA_ARGS__))

struct rlz_match rlz_match_forward(const struct rlz *rlz, uint64_t from, const uint8_t *pattern, uint64_t pattern_from,
                                   uint64_t most) {
    return BY_WIDTH(forward, rlz, from, pattern, pattern_from, most);
}

struct rlz_match rlz_match_backward(const struct rlz *rlz, uint64_t end, const uint8_t *pattern, uint64_t pattern_end,
                                    uint64_t most) {
    return BY_WIDTH(backward, rlz, end, pattern, pattern_end, most);
}

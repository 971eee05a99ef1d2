#include "core/text/rlz_match.h"

#include "core/base/minmax.h"

/* The text ends with a BREAK, which stops the loop. */
ALWAYS_INLINE struct rlz_match forward(enum cpu_level level, unsigned bits, const struct rlz *rlz, uint64_t from,
                                       const uint8_t *pattern, uint64_t pattern_from, uint64_t most) {
    const uint8_t *reference = rlz->reference.bytes;
    uint64_t done = 0;
    for (uint64_t number = rlz_locate(rlz, from);; number++, done++) {
        struct rlz_phrase phrase = rlz_phrase(rlz, bits, number);
        uint64_t offset = from + done - phrase.start;
        uint64_t source = phrase.source + offset;
        uint64_t room = min_u64(phrase.copied - offset, most - done);
        uint64_t equal =
            bits_equal_from(level, reference, source * bits, pattern, (pattern_from + done) * bits, room * bits) / bits;
        if (equal < room) {
            return (struct rlz_match){done + equal, code_at(reference, bits, source + equal)};
        }
        done += room;
        if (done == most || phrase.symbol != code_at(pattern, bits, pattern_from + done)) {
            return (struct rlz_match){done, phrase.symbol};
        }
    }
}

ALWAYS_INLINE struct rlz_match backward(enum cpu_level level, unsigned bits, const struct rlz *rlz, uint64_t end,
                                        const uint8_t *pattern, uint64_t pattern_end, uint64_t most) {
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
            bits_equal_before(level, reference, source * bits, pattern, (pattern_end - done) * bits, room * bits) /
            bits;
        if (equal < room) {
            return (struct rlz_match){done + equal, code_at(reference, bits, source - equal - 1)};
        }
        done += room;
    }
    return (struct rlz_match){done, BREAK};
}

#define BY_WIDTH(function, level, rlz, ...)                                                                            \
    ((rlz)->reference.width == 2   ? function(level, 2, rlz, __VA_ARGS__)                                              \
     : (rlz)->reference.width == 5 ? function(level, 5, rlz, __VA_ARGS__)                                              \
                                   : function(level, 8, rlz, __VA_ARGS__))

#ifdef __x86_64__
TARGET_AVX2 static struct rlz_match forward_avx2(const struct rlz *rlz, uint64_t from, const uint8_t *pattern,
                                                 uint64_t pattern_from, uint64_t most) {
    return BY_WIDTH(forward, CPU_AVX2, rlz, from, pattern, pattern_from, most);
}

TARGET_AVX2 static struct rlz_match backward_avx2(const struct rlz *rlz, uint64_t end, const uint8_t *pattern,
                                                  uint64_t pattern_end, uint64_t most) {
    return BY_WIDTH(backward, CPU_AVX2, rlz, end, pattern, pattern_end, most);
}
#endif

struct rlz_match rlz_match_forward(enum cpu_level level, const struct rlz *rlz, uint64_t from, const uint8_t *pattern,
                                   uint64_t pattern_from, uint64_t most) {
#ifdef __x86_64__
    if (level >= CPU_AVX2) {
        return forward_avx2(rlz, from, pattern, pattern_from, most);
    }
#endif
    (void)level;
    return BY_WIDTH(forward, CPU_PORTABLE, rlz, from, pattern, pattern_from, most);
}

struct rlz_match rlz_match_backward(enum cpu_level level, const struct rlz *rlz, uint64_t end, const uint8_t *pattern,
                                    uint64_t pattern_end, uint64_t most) {
#ifdef __x86_64__
    if (level >= CPU_AVX2) {
        return backward_avx2(rlz, end, pattern, pattern_end, most);
    }
#endif
    (void)level;
    return BY_WIDTH(backward, CPU_PORTABLE, rlz, end, pattern, pattern_end, most);
}

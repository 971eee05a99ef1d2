#include "core/text/common.h"

#include "core/base/minmax.h"
#include "core/text/rlz_match.h"

/* Reads the forward strand in either direction. */
struct rlz_cursor {
    const struct rlz *rlz;
    uint64_t phrase;
    /* In the reference: the next symbol, or going backwards the one after it. */
    uint64_t source;
    /* The copied symbols before the next of a phrase's own. */
    uint64_t left;
    bool backwards;
    bool complement;
};

/* Positions lie between symbols here, so that p on the reverse strand is 2n - 1 - p on the forward one. */
ALWAYS_INLINE struct rlz_cursor cursor_at(struct text_position position, bool before) {
    const struct rlz *rlz = position.text->rlz;
    uint64_t length = position.text->shape.length;
    bool reverse = position.at >= length;
    uint64_t at = reverse ? 2 * length - 1 - position.at : position.at;
    uint64_t number = rlz_locate(rlz, at);
    struct rlz_phrase phrase = rlz_phrase(rlz, rlz->reference.width, number);
    uint64_t offset = at - phrase.start;
    bool backwards = reverse != before;
    return (struct rlz_cursor){
        rlz, number, phrase.source + offset, backwards ? offset : phrase.copied - offset, backwards, reverse,
    };
}

ALWAYS_INLINE void skip(struct rlz_cursor *cursor, uint64_t count) {
    cursor->source += cursor->backwards ? -count : count;
    cursor->left -= count;
}

/* After a BREAK the cursor is spent. */
ALWAYS_INLINE unsigned take_symbol(struct rlz_cursor *cursor) {
    const struct rlz *rlz = cursor->rlz;
    unsigned bits = rlz->reference.width;
    unsigned symbol = BREAK;
    if (cursor->left) {
        symbol = code_at(rlz->reference.bytes, bits, cursor->source - cursor->backwards);
        skip(cursor, 1);
    } else if (!cursor->backwards) {
        symbol = rlz_phrase(rlz, bits, cursor->phrase).symbol;
        struct rlz_phrase next = rlz_phrase(rlz, bits, cursor->phrase += symbol != BREAK);
        cursor->source = next.source;
        cursor->left = next.copied;
    } else if (cursor->phrase) {
        struct rlz_phrase next = rlz_phrase(rlz, bits, --cursor->phrase);
        symbol = next.symbol;
        cursor->source = next.source + next.copied;
        cursor->left = next.copied;
    }
    return cursor->complement && symbol != BREAK ? 3 - symbol : symbol;
}

/* Only dna is ever read in two directions at once, and then on two strands. */
static uint64_t equal_opposed(const struct rlz_cursor *forwards, const struct rlz_cursor *backwards, uint64_t most) {
    for (uint64_t done = 0;; done += WORD_STEP / 2) {
        uint64_t word = __builtin_bswap64(bits_before(backwards->rlz->reference.bytes, 2 * (backwards->source - done)));
        word = (word >> 4 & 0x0f0f0f0f0f0f0f0f) | (word & 0x0f0f0f0f0f0f0f0f) << 4;
        word = (word >> 2 & 0x3333333333333333) | (word & 0x3333333333333333) << 2;
        uint64_t different = ~word ^ bits_from(forwards->rlz->reference.bytes, 2 * (forwards->source + done));
        uint64_t equal = __builtin_ctzll(different | UINT64_C(1) << WORD_STEP) / 2;
        if (equal < WORD_STEP / 2 || done + equal >= most) {
            return done + equal;
        }
    }
}

/* Of the copied symbols. It may count more than `most`. */
ALWAYS_INLINE uint64_t equal_copied(const struct rlz_cursor *a, const struct rlz_cursor *b, uint64_t most) {
    if (a->backwards != b->backwards) {
        return a->backwards ? equal_opposed(b, a, most) : equal_opposed(a, b, most);
    }
    if (a->rlz == b->rlz && a->source == b->source) {
        return most;
    }
    const uint8_t *x = a->rlz->reference.bytes;
    const uint8_t *y = b->rlz->reference.bytes;
    unsigned bits = a->rlz->reference.width;
    uint64_t equal = a->backwards
                         ? bits_equal_before(CPU_PORTABLE, x, a->source * bits, y, b->source * bits, most * bits)
                         : bits_equal_from(CPU_PORTABLE, x, a->source * bits, y, b->source * bits, most * bits);
    return bits == 2 ? equal / 2 : equal / bits;
}

ALWAYS_INLINE uint64_t common(struct rlz_cursor a, struct rlz_cursor b, uint64_t most) {
    for (uint64_t done = 0;; done++) {
        uint64_t room = min_u64(min_u64(a.left, b.left), most - done);
        uint64_t equal = min_u64(equal_copied(&a, &b, room), room);
        done += equal;
        if (equal < room || done == most) {
            return done;
        }
        skip(&a, room);
        skip(&b, room);
        unsigned symbol = take_symbol(&a);
        if (symbol == BREAK || symbol != take_symbol(&b)) {
            return done;
        }
    }
}

uint64_t text_common_after(struct text_position a, struct text_position b, uint64_t most) {
    return common(cursor_at(a, false), cursor_at(b, false), most);
}

uint64_t text_common_before(struct text_position a, struct text_position b, uint64_t most) {
    return common(cursor_at(a, true), cursor_at(b, true), most);
}

/*
 * Random access to the forward strand by relative Lempel-Ziv (Kuruppu, Puglisi and Zobel), in space that follows
 * novelty.
 *
 * The text is a list of phrases. Each is a copy, perhaps empty, of a stretch of the reference, and then one symbol of
 * its own, so that a substitution costs one phrase and the reference needs no BREAK. The reference is whatever the
 * parser found no earlier copy of.
 */
#pragma once

#include "core/base/cpu.h"
#include "core/succinct/packed.h"
#include "core/text/text.h"

#define RLZ_PREFIX "rlz."

struct rlz {
    /** Codes. */
    struct packed reference;
    /** Where each phrase starts, and then the text's length. */
    struct packed starts;
    /** Each phrase's source in the reference, above its own symbol: a code, or 1 << reference.width for BREAK. */
    struct packed copies;
    /** The phrase that holds each multiple of 1 << block_bits, and then the last phrase. */
    struct packed directory;
    unsigned block_bits;
};

struct rlz_phrase {
    uint64_t start;
    /** The symbols copied: one fewer than the phrase has. */
    uint64_t copied;
    uint64_t source;
    unsigned symbol;
};

/** `bits` is reference.width, which a caller may know as a constant. */
ALWAYS_INLINE struct rlz_phrase rlz_phrase(const struct rlz *rlz, unsigned bits, uint64_t number) {
    uint64_t start = packed_get(&rlz->starts, number);
    uint64_t copy = packed_get(&rlz->copies, number);
    return (struct rlz_phrase){
        .start = start,
        .copied = packed_get(&rlz->starts, number + 1) - start - 1,
        .source = copy >> (bits + 1),
        .symbol = copy >> bits & 1 ? BREAK : copy & ((1U << bits) - 1),
    };
}

/** The number of the phrase that holds a position. O(1) where phrases are spread evenly, O(block_bits) at worst. */
ALWAYS_INLINE uint64_t rlz_locate(const struct rlz *rlz, uint64_t position) {
    uint64_t block = position >> rlz->block_bits;
    uint64_t low = packed_get(&rlz->directory, block);
    uint64_t high = packed_get(&rlz->directory, block + 1);
    do {
        uint64_t middle = (low + high + 1) / 2;
        bool reached = packed_get(&rlz->starts, middle) <= position;
        low = reached ? middle : low;
        high = reached ? high : middle - 1;
    } while (low < high);
    return low;
}

/** Copy the codes and breaks at [from, from + count) to out. */
void rlz_extract(const struct rlz *rlz, uint64_t from, size_t count, uint16_t *out);

/** Add the sections for a parse: the reference, a code a byte, and the phrases in order. */
bool rlz_create(struct rlz *rlz, struct sections *sections, enum alphabet alphabet, const uint8_t *reference,
                uint64_t reference_length, const struct rlz_phrase *phrases, uint64_t count, struct error *error);

/** Keep a quarter of the directory, where that saves much. Readers of format 1 would refuse it. */
bool rlz_thin_directory(struct rlz *rlz, struct sections *sections, struct error *error);

/** View the sections, having checked all their invariants. O(phrases). */
bool rlz_open(struct rlz *rlz, const struct sections *sections, const struct text_shape *shape, struct error *error);

void rlz_remove(struct sections *sections);

/** At least the bytes that the sections will take. */
uint64_t rlz_estimate(const struct text *text);

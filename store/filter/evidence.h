/*
 * The default rule's arithmetic (docs/filter.md): how many bits a match is worth, and how many chance cannot explain.
 * It is all in integers, so that every processor gives the same verdict.
 */
#pragma once

#include "store/index/index.h"

enum {
    /** The longest match that evidence_around takes. */
    EVIDENCE_MAX_SEED = 2048
};

/** What chance can do in one text. */
struct chance {
    const struct index *index;
    enum alphabet alphabet;
    /** What a matching letter is worth. */
    unsigned letter_bits;
    /** The logarithm of the text's length, over its strands. */
    unsigned text_bits;
    /** Shorter matches are not looked at. The second is for reads that evidence_has_long_seeds. */
    uint32_t seed_lengths[2];
};

/** The index needs INDEX_ALL. */
struct chance chance_in(const struct index *index);

/** Whether a read or a pair from the text is all but sure to hold a long exact match, which is faster to look for. */
bool evidence_has_long_seeds(const uint32_t lengths[2]);

/** The bits that make a match of a read, or a pair, of this length. */
unsigned evidence_needed(const struct chance *chance, uint64_t length);

/** Whether an exact match of these letters is worth `needed` bits. If so, so is any that starts with them. */
bool evidence_in(const struct chance *chance, const uint8_t *letters, size_t length, unsigned needed);

/** Whether the alignment that goes on both ways from a match in the read, at its position, is worth `needed` bits. */
bool evidence_around(const struct chance *chance, const uint8_t *read, size_t length, const struct mem *seed,
                     unsigned needed);

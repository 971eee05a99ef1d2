/*
 * Bits with rank in O(1), in 1.25 bits each. The counts lie among the bits, so that a rank reads one place.
 * Its section is the number of bits as a 64-bit word, then count / 256 + 1 blocks.
 */
#pragma once

#include "core/base/sections.h"

enum {
    BIT_BLOCK_BITS = 256
};

struct bit_block {
    /** Bytes 0 to 2: the ones in the first 1, 2 and 3 words. The 40 bits above: the ones in earlier blocks. */
    uint64_t counts;
    uint64_t words[4];
};

/** A view of a section, which owns the blocks. */
struct bit_vector {
    struct bit_block *blocks;
    uint64_t count;
    uint64_t ones;
};

/** Where the target has no instruction for it, the builtin is a call, which costs more than this. */
static inline unsigned count_ones(uint64_t word) {
    word -= word >> 1 & UINT64_C(0x5555555555555555);
    word = (word & UINT64_C(0x3333333333333333)) + (word >> 2 & UINT64_C(0x3333333333333333));
    return ((word + (word >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f)) * UINT64_C(0x0101010101010101) >> 56;
}

static inline bool bit_vector_get(const struct bit_vector *vector, uint64_t at) {
    return vector->blocks[at / BIT_BLOCK_BITS].words[at / 64 % 4] >> at % 64 & 1;
}

static inline void bit_vector_set(struct bit_vector *vector, uint64_t at) {
    vector->blocks[at / BIT_BLOCK_BITS].words[at / 64 % 4] |= UINT64_C(1) << at % 64;
}

static inline uint64_t bit_block_ones_before(const struct bit_block *block, unsigned word) {
    return (block->counts >> 24) + (block->counts << 8 >> 8 * word & 0xff);
}

/** The ones in [0, at), for at <= count. */
static inline uint64_t bit_vector_rank(const struct bit_vector *vector, uint64_t at) {
    const struct bit_block *block = &vector->blocks[at / BIT_BLOCK_BITS];
    unsigned word = at / 64 % 4;
    return bit_block_ones_before(block, word) + count_ones(block->words[word] & ((UINT64_C(1) << at % 64) - 1));
}

/** Where the one that has `rank` ones before it is, given that it lies in blocks [first, last]. O(lg(last - first)). */
uint64_t bit_vector_select(const struct bit_vector *vector, uint64_t rank, uint64_t first, uint64_t last);

/** Add a section of `count` zeros, and view it. */
bool bit_vector_create(struct bit_vector *vector, struct sections *sections, const char *name, uint64_t count,
                       struct error *error);

/** Count the bits that were set. Rank and select are right only after this. */
void bit_vector_finish(struct bit_vector *vector);

/** View a section, having checked all its counts. */
bool bit_vector_open(struct bit_vector *vector, const struct sections *sections, const char *name, struct error *error);

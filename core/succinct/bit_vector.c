#include "core/succinct/bit_vector.h"

#include <errno.h>

#define MOST_BITS ((UINT64_C(1) << 40) - 1)

static uint64_t block_count(uint64_t bits) {
    return bits / BIT_BLOCK_BITS + 1;
}

static uint64_t section_size(uint64_t bits) {
    return sizeof bits + block_count(bits) * sizeof(struct bit_block);
}

/** What the block's counts should be. Adds its ones to *ones. */
static uint64_t count_block(const struct bit_block *block, uint64_t *ones) {
    uint64_t counts = *ones << 24;
    uint64_t within = 0;
    for (unsigned word = 0; word < 3; word++) {
        within += count_ones(block->words[word]);
        counts |= within << 8 * word;
    }
    *ones += within + count_ones(block->words[3]);
    return counts;
}

static unsigned select_in_word(uint64_t word, unsigned rank) {
    const uint64_t bytes = UINT64_C(0x0101010101010101);
    uint64_t sums = word - (word >> 1 & 0x55 * bytes);
    sums = (sums & 0x33 * bytes) + (sums >> 2 & 0x33 * bytes);
    sums = ((sums + (sums >> 4)) & 0x0f * bytes) * bytes;
    /* A byte's top bit survives the subtraction if the ones up to that byte exceed the rank. */
    unsigned skipped = __builtin_ctzll(((sums | 0x80 * bytes) - (rank + 1) * bytes) & 0x80 * bytes) - 7;
    word >>= skipped;
    for (rank -= sums << 8 >> skipped & 0xff; rank; rank--) {
        word &= word - 1;
    }
    return skipped + __builtin_ctzll(word);
}

uint64_t bit_vector_select(const struct bit_vector *vector, uint64_t rank, uint64_t first, uint64_t last) {
    while (first < last) {
        uint64_t middle = last - (last - first) / 2;
        bool reached = bit_block_ones_before(&vector->blocks[middle], 0) <= rank;
        first = reached ? middle : first;
        last = reached ? last : middle - 1;
    }
    const struct bit_block *block = &vector->blocks[first];
    unsigned word = 0;
    for (unsigned next = 1; next < 4; next++) {
        word += bit_block_ones_before(block, next) <= rank;
    }
    unsigned bit = select_in_word(block->words[word], rank - bit_block_ones_before(block, word));
    return first * BIT_BLOCK_BITS + word * 64 + bit;
}

bool bit_vector_create(struct bit_vector *vector, struct sections *sections, const char *name, uint64_t count,
                       struct error *error) {
    if (count > MOST_BITS) {
        return error_set(error, EOVERFLOW, "section %s would be too large", name);
    }
    uint64_t *data = sections_add(sections, name, section_size(count), error);
    if (!data) {
        return false;
    }
    *data = count;
    *vector = (struct bit_vector){.blocks = (struct bit_block *)(data + 1), .count = count};
    return true;
}

void bit_vector_finish(struct bit_vector *vector) {
    vector->ones = 0;
    for (uint64_t i = 0; i < block_count(vector->count); i++) {
        vector->blocks[i].counts = count_block(&vector->blocks[i], &vector->ones);
    }
}

bool bit_vector_open(struct bit_vector *vector, const struct sections *sections, const char *name,
                     struct error *error) {
    const struct section *section = sections_find(sections, name);
    if (!section) {
        return section_damaged(error, name, "it is missing");
    }
    uint64_t *data = section->data;
    if (section->size < sizeof *data || *data > MOST_BITS || section->size != section_size(*data)) {
        return section_damaged(error, name, "its size does not fit its header");
    }
    *vector = (struct bit_vector){.blocks = (struct bit_block *)(data + 1), .count = *data};
    for (uint64_t i = 0; i < block_count(vector->count); i++) {
        if (vector->blocks[i].counts != count_block(&vector->blocks[i], &vector->ones)) {
            return section_damaged(error, name, "its counts do not fit its bits");
        }
    }
    if (bit_vector_rank(vector, vector->count) != vector->ones) {
        return section_damaged(error, name, "it has bits past its end");
    }
    return true;
}

/*
 * Random access to a repetitive text in O(delta lg(n/delta)) words.
 * Kociumaka, Navarro and Prezza, "Towards a Definitive Compressibility Measure for Repetitive Sequences".
 *
 * The top level cuts the text into O(delta) blocks. A block is either marked, and then its halves are blocks of the
 * next level, or it points to the first occurrence of its content, which lies in marked blocks of its own level. Only a
 * block that overlaps the first occurrence of some substring of its own length is marked, and a level has O(delta) of
 * those. The marked blocks of the last level are the leaves, and hold their symbols.
 *
 * The marked blocks of a level, put end to end, are the text of the next level. Pointers are positions in that text, so
 * each level costs one rank.
 */
#pragma once

#include "core/construct/sort/suffix_array.h"
#include "core/succinct/bit_vector.h"
#include "core/text/text.h"

enum {
    BLOCK_LEAF_SHIFT = 5,
    BLOCK_LEAF = 1 << BLOCK_LEAF_SHIFT,
    BLOCK_MOST_LEVELS = 37,
};

/** A view of the sections "blocks.*". */
struct block_tree {
    uint64_t length;
    unsigned levels;
    /** For each level from the top: the blocks in the levels above, and how many of those are marked. */
    struct block_level {
        uint64_t blocks_above;
        uint64_t marked_above;
    } level[BLOCK_MOST_LEVELS + 1];
    /** A bit for each block, level by level. */
    struct bit_vector marked;
    /** For each block that is not marked. */
    struct packed pointers;
    /** The leaves' codes, with 0 for a BREAK. */
    struct packed symbols;
    /** A bit for each leaf: whether it holds a BREAK. */
    struct bit_vector broken;
    /** For each such leaf, a bit for each symbol. */
    struct packed breaks;
};

/**
 * How many codes agree between the text from `from` on and the pattern from `at` on, up to `limit`, which must not pass
 * the pattern's end. A BREAK agrees with nothing. The pattern has the width of `symbols`.
 * O((1 + result / 32) lg(n/delta)), as are the next two for their lengths. All three are thread-safe.
 */
uint64_t block_tree_match_forward(const struct block_tree *tree, uint64_t from, const struct packed *pattern,
                                  uint64_t at, uint64_t limit);

/** The same for the codes before `from` and before `at`, read backwards. `limit` is at most `at`. */
uint64_t block_tree_match_backward(const struct block_tree *tree, uint64_t from, const struct packed *pattern,
                                   uint64_t at, uint64_t limit);

/** Copy the codes and BREAKs at [from, from + count) to out. What lies past the text's end reads as BREAK. */
void block_tree_extract(const struct block_tree *tree, uint64_t from, size_t count, uint16_t *out);

/** Add the sections for the symbols that `array` sorts, whose measure is delta. O(n lg(n/delta)). */
bool block_tree_build(const uint16_t *symbols, const struct suffix_array *array, enum alphabet alphabet, double delta,
                      struct sections *sections, struct error *error);

/** View the sections of the forward strand, having checked that every pointer stays within them. */
bool block_tree_open(struct block_tree *tree, const struct sections *sections, const struct text_shape *shape,
                     struct error *error);

/*
 * What all three solutions share: the text, its phrases, the two Patricia trees and the grid.
 * Younan Gao, "Computing Matching Statistics on Repetitive Texts", DCC 2022; docs/engines.md maps it to these files.
 *
 * A phrase ends at each attractor position, and a boundary follows it. T_rev holds the phrases reversed, and T_suf the
 * suffixes that start at the boundaries. A string of either tree stops short of a BREAK.
 */
#pragma once

#include "core/attractor/grid.h"
#include "core/attractor/patricia.h"
#include "core/construct/lz77.h"
#include "core/text/block_tree.h"

/** A view of the sections "blocks.*" and "attractor.*". It covers the forward strand. */
struct phrase_index {
    struct text_shape shape;
    struct block_tree text;
    /** 0, then each boundary in text order. */
    struct framed boundaries;
    /** For each leaf of T_suf, the number of the phrase before it. */
    struct packed phrases;
    struct patricia reversed;
    struct patricia suffixes;
    struct grid grid;
};

/** The boundary at which the suffix in this row of the grid starts. */
static inline uint64_t phrase_index_boundary(const struct phrase_index *index, uint64_t row) {
    return framed_get(&index->boundaries, packed_get(&index->phrases, row) + 1);
}

/** Where the phrase before that boundary starts, BREAKs aside. */
static inline uint64_t phrase_index_start(const struct phrase_index *index, uint64_t row) {
    return framed_get(&index->boundaries, packed_get(&index->phrases, row));
}

/** Add the sections "attractor.*" for any attractor of the symbols that `array` sorts, which end with a BREAK. */
bool phrase_index_build(const uint16_t *symbols, const struct suffix_array *array, enum alphabet alphabet,
                        const struct attractor *attractor, struct sections *sections, struct error *error);

/** View the sections. O(z). */
bool phrase_index_open(struct phrase_index *index, const struct sections *sections, const struct text_shape *shape,
                       struct error *error);

/** Check that the parts agree with each other, and each edge of the trees with the text. O(z lg n). */
bool phrase_index_verify(const struct phrase_index *index, struct error *error);

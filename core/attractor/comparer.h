/*
 * Compares a pattern with the text at split after split, without reading a long match once for each of its splits.
 *
 * Two kinds of memory give a comparison a head start. A long match meets many boundaries, all on one diagonal, so the
 * stretch that matched on a diagonal is kept. A periodic pattern meets one boundary at many splits, each on a new
 * diagonal, so the last match at a boundary is kept too: the pattern is then compared with itself, shifted by the
 * distance between the two splits, and that comparison has a diagonal of its own. The tables are caches, and what they
 * forget costs time alone.
 */
#pragma once

#include "core/attractor/patricia.h"
#include "core/text/block_tree.h"

enum {
    COMPARER_SLOT_BITS = 10,
    COMPARER_SLOTS = 1 << COMPARER_SLOT_BITS,
};

/** The stretch [from, to) of the pattern is known to match, in the way that `key` gives. */
struct known_match {
    uint64_t generation;
    uint64_t key;
    uint32_t from;
    uint32_t to;
};

/** Zero it and set `text`. For one thread. */
struct comparer {
    const struct block_tree *text;
    uint64_t generation;
    /** The codes compared so far, for tests. */
    uint64_t compared;
    struct known_match diagonals[COMPARER_SLOTS];
    /* Indexed first by whether the comparison runs backwards. */
    struct known_match boundaries[2][COMPARER_SLOTS];
    struct known_match shifts[2][COMPARER_SLOTS];
};

/** Call this before each new pattern. O(1). */
static inline void comparer_forget(struct comparer *comparer) {
    comparer->generation++;
}

/** How many of the probe's codes agree with the text, read from the boundary in the same direction. */
uint64_t comparer_match(struct comparer *comparer, const struct probe *probe, uint64_t boundary);

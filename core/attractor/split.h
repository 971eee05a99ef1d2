/*
 * A split cuts the pattern in two. The left part, reversed, has a locus in T_rev, and the right part has one in T_suf.
 * Each of the paper's solutions is a way to get from the two loci to the split's LPMEMs.
 */
#pragma once

#include "core/attractor/path.h"

/**
 * A locally potential maximal exact match: a level on each path, such that the two nodes are induced, and neither one's
 * child on its path is induced with the other. The left node is never the root, as a match holds an attractor position.
 */
struct lpmem {
    size_t left;
    size_t right;
};

/** The work done so far, for tests. */
struct split_counters {
    /** Range predecessor and successor queries on the grid. */
    uint64_t range_queries;
    /** The e0 pointers followed. */
    uint64_t skyline_pointers;
    /** Selects on skipping pointers. */
    uint64_t skipping_pointers;
};

struct split {
    struct path left;
    struct path right;
    /** In no set order. This and `ranks` have room for an item for each level of the left path. */
    struct lpmem *lpmems;
    size_t count;
    /** Scratch for `ball`. */
    uint64_t *ranks;
    struct split_counters counters;
};

/** For a walk up the left path: keep a node and its partner, unless the node below had the same partner. */
static inline void split_offer(struct split *split, size_t left, size_t partner) {
    if (split->count == 0 || split->lpmems[split->count - 1].right < partner) {
        split->lpmems[split->count++] = (struct lpmem){left, partner};
    }
}

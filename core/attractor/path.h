/* The nodes from the root of a Patricia tree down to a locus. A node on it is named by its level; the root's is 0. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** A step's `inner` at a leaf. */
#define STEP_LEAF UINT64_MAX

struct step {
    /** The node's number in breadth-first order, among all nodes and among the inner ones. */
    uint64_t node;
    uint64_t inner;
    /** Its leaves are [from, to): the paper's lMost and rMost. */
    uint64_t from;
    uint64_t to;
    /** The length of its path label, or at the locus, of the part that matched. */
    uint64_t depth;
    /** Which child of its parent it is, from 0. */
    unsigned child;
};

struct path {
    /** Room for the tree's height plus 1. */
    struct step *steps;
    /** The level of the locus. */
    size_t last;
};

static inline const struct step *path_locus(const struct path *path) {
    return &path->steps[path->last];
}

static inline bool step_holds(const struct step *step, uint64_t leaf) {
    return leaf - step->from < step->to - step->from;
}

/**
 * The lowest node of the path above either leaf, or `level` if that is lower. Given the nearest leaves on each side of
 * the locus that some node of the other tree is induced with, this is that node's partner. UINT64_MAX is no leaf.
 */
static inline size_t path_lowest_above(const struct path *path, size_t level, uint64_t one, uint64_t other) {
    while (level < path->last &&
           (step_holds(&path->steps[level + 1], one) || step_holds(&path->steps[level + 1], other))) {
        level++;
    }
    return level;
}

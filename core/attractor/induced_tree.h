/*
 * The induced subtree T_rev(w) of a light node w of T_suf. Its nodes are Special(w): the leaves of T_rev that are
 * induced with w, and their lowest common ancestors.
 */
#pragma once

#include "core/attractor/patricia.h"
#include "core/succinct/range_min.h"

struct special_leaf {
    uint64_t column;
    /** Its partner on w's heavy path, in levels below w. */
    uint64_t partner;
};

struct special_node {
    /** Its leftmost special leaf. */
    uint64_t column;
    /**
     * e0: its lowest proper ancestor with a strictly deeper partner, as a distance back in preorder, or 0 for none. The
     * nodes that these lead to are the special skyline list, as seen from this node.
     */
    uint64_t skyline;
    /** e1: its level in T_rev, which with `column` names a node there. */
    uint64_t level;
    /** e2: partner(node / hp_leaf(w)), in levels below w. */
    uint64_t partner;
    /** Its rightmost special leaf. */
    uint64_t last_column;
};

/** What induced subtrees are made from and in. */
struct inducer {
    /** For each leaf of T_rev: its level, and that of its lowest common ancestor with the leaf before. */
    uint64_t *leaf_levels;
    uint64_t *fork_levels;
    struct range_min forks;
    struct special_node *nodes;
    struct special_node *open;
    uint64_t *ancestors;
};

/** The inducer must be freed even if this fails. */
bool inducer_init(struct inducer *inducer, const struct plain_tree *reversed, struct error *error);

void inducer_free(struct inducer *inducer);

/**
 * The subtree of these leaves, which rise by column, in preorder. It lasts until the next call. *count is the number of
 * leaves, at least 1, and becomes that of the nodes. O(count).
 */
const struct special_node *inducer_run(struct inducer *inducer, const struct special_leaf *leaves, size_t *count);

/*
 * A Patricia tree over sorted strings, which it does not hold: about 30 bits a string for DNA.
 *
 * Nodes are numbered breadth first, so siblings are neighbours. Leaf i is the i-th string. The root, and each node with
 * two strings or more below it, is inner. Strings that end at an inner node come first among its leaves and have no
 * node of their own, which stands for the terminators that equal strings and prefixes would need.
 */
#pragma once

#include "core/attractor/path.h"
#include "core/succinct/bit_vector.h"
#include "core/succinct/framed.h"

/** A view of the sections "NAME.*". */
struct patricia {
    uint64_t leaves;
    size_t height;
    /* For each node: whether it is inner, the first code on its edge, and its first leaf less its parent's. */
    struct bit_vector inner;
    struct packed labels;
    struct framed offsets;
    /* For each inner node: its string depth, and its first child. The last child's successor ends `children`. */
    struct framed depths;
    struct framed children;
};

/** The codes of a pattern that follow `at`, or that precede it, read backwards; `length` of them. */
struct probe {
    const struct packed *pattern;
    uint64_t at;
    uint64_t length;
    bool backward;
};

/**
 * The blind search: follow the probe by the first code of each edge, for as long as there is such an edge. No string
 * shares more with the probe than the first leaf of the last node does. A leaf's depth is left as UINT64_MAX.
 */
void patricia_descend(const struct patricia *tree, const struct probe *probe, struct path *path);

struct sorted_strings {
    uint64_t count;
    /** The codes that each string shares with the one before. */
    const uint64_t *common;
    /** A string's code at a depth, or BREAK if it ends there. Such a string sorts before those that go on. */
    unsigned (*code)(const void *context, uint64_t string, uint64_t depth);
    const void *context;
    unsigned code_bits;
};

bool patricia_build(const struct sorted_strings *strings, struct sections *sections, const char *name,
                    struct error *error);

/** View the sections. Whatever they hold, a search then ends, and gives nested ranges of leaves and rising depths. */
bool patricia_open(struct patricia *tree, const struct sections *sections, const char *name, uint64_t leaves,
                   struct error *error);

struct tree_node {
    uint64_t from;
    uint64_t to;
    uint64_t parent;
    uint64_t first_child;
    uint64_t level;
    uint32_t child_count;
    bool inner;
};

/** A Patricia tree's shape as plain nodes, for building other structures. Free `nodes`. */
struct plain_tree {
    struct tree_node *nodes;
    size_t count;
};

/** Fails, with nothing to free, if the sections do not make a tree. */
bool patricia_expand(const struct patricia *tree, struct plain_tree *plain, struct error *error);

/*
 * The second solution: an induced subtree for each light node of T_suf, in O(z lg z) words. A split costs a binary
 * search for each heavy path above its right locus, and O(1) for each LPMEM.
 */
#pragma once

#include "core/attractor/phrase_index.h"

/** A view of the sections "skyline.*". */
struct skyline {
    /** For each node of T_suf and one more: where its induced subtree starts. That of a heavy node is empty. */
    struct framed starts;
    /* The fields of struct special_node, for the subtrees end to end. */
    struct framed columns;
    struct framed e0;
    struct framed e1;
    struct framed e2;
};

void skyline_list_lpmems(const struct skyline *skyline, struct split *split);

/** Add the sections. O(z lg^2 z). */
bool skyline_build(const struct phrase_index *index, struct sections *sections, struct error *error);

bool skyline_open(struct skyline *skyline, const struct sections *sections, const struct phrase_index *index,
                  struct error *error);

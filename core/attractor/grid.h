/*
 * The grid has a point (x, y) where the x-th leaf of T_rev is followed in the text by the y-th leaf of T_suf. Two nodes
 * are induced if the rectangle of their leaves holds a point. 2.25 z lg z bits, and O(lg z) a query.
 */
#pragma once

#include "core/attractor/split.h"
#include "core/succinct/wavelet_matrix.h"

/** A view of the sections "attractor.grid.*". */
struct grid {
    /** The y of each x. */
    struct packed rows;
    /** The same sequence. */
    struct wavelet_matrix matrix;
};

/** The y of the lowest point that induces a node of T_rev with a node of T_suf, or WAVELET_NONE (Lemma 1). */
uint64_t grid_inducing_point(const struct grid *grid, const struct step *left, const struct step *right);

/** The level of partner(left / locus of the split's right path), which is known to be `least` or more (Lemma 2). */
size_t grid_partner(const struct grid *grid, const struct step *left, struct split *split, size_t least);

/** The first solution's walk (Algorithm 1): a partner query for each ancestor of the left locus. */
void grid_list_lpmems(const struct grid *grid, struct split *split);

/** Add the sections, given the y of each x. */
bool grid_build(const uint64_t *rows, uint64_t count, struct sections *sections, struct error *error);

/** View the sections, having checked that `rows` stays on the grid. What the matrix gives may not. */
bool grid_open(struct grid *grid, const struct sections *sections, struct error *error);

/*
 * The third solution, for patterns shorter than the hand-over length. They reach only that many levels of T_rev, the
 * active levels. S(v) is the list of the points below a node v, sorted by row; it is never stored.
 *
 * R(v) says which child each point of S(v) goes to, so one rank for each level carries the right locus's place down the
 * left path. Skipping pointers, ball inheritance in reverse, then take a place in S(v) back up to the root, where a
 * place is a row. With epsilon = 1/2, tau is the square root of lg z. A level's colour is the number of times that tau
 * divides it, at most 2. A node hops to its lowest ancestor of a higher colour, or the root, so three hops are enough.
 */
#pragma once

#include "core/attractor/phrase_index.h"
#include "core/succinct/elias_fano.h"

enum {
    BALL_COLOURS = 3
};

/** A view of the sections "ball.*". */
struct ball {
    uint32_t handover;
    uint32_t tau;
    /* For each inner node on an active level: where its R(v) starts, and where its skipping pointers do. */
    struct framed starts;
    struct framed slots;
    /** Each R(v), end to end: a child's number from 1, or 0 for a phrase that ends at v. */
    struct wavelet_matrix children;
    /**
     * The paper's SP arrays for the nodes of each colour, as sparse bits. A node v has a row as long as the S of the
     * ancestor that it hops to, with a one for each point of S(v). A row starts at a multiple of its length.
     */
    struct elias_fano skips[BALL_COLOURS];
};

/** The level that a level above 0 hops to, and its colour. */
static inline uint32_t ball_hop(uint32_t tau, uint32_t level, unsigned *colour) {
    *colour = level % tau ? 0 : level % (tau * tau) ? 1 : 2;
    return *colour == 2 ? 0 : level - level % (*colour ? tau * tau : tau);
}

/** The row of point `index` of S(v), where v is the inner node at this active level of the split's left path. */
uint64_t ball_row(const struct ball *ball, struct split *split, size_t level, uint64_t index);

/** The left path must stay on the active levels. O(lg sigma) for each of its levels, and 6 selects at most. */
void ball_list_lpmems(const struct ball *ball, const struct grid *grid, struct split *split);

/** Add the sections. A `handover` of 0 is the paper's lg z lg lg z. */
bool ball_build(const struct phrase_index *index, uint32_t handover, struct sections *sections, struct error *error);

bool ball_open(struct ball *ball, const struct sections *sections, const struct phrase_index *index,
               struct error *error);

/* For ball_build and ball_open. */

extern const char *const ball_skip_names[BALL_COLOURS];

static inline unsigned ball_child_bits(const struct phrase_index *index) {
    return bits_for(alphabet_size(index->shape.alphabet));
}

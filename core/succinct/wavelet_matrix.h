/*
 * A sequence of k integers of w bits in 1.25 k w bits, with each query in O(w).
 * Claude, Navarro and Ordonez, "The Wavelet Matrix". Its section is one bit vector: w rows of k bits, top bit first.
 */
#pragma once

#include "core/succinct/bit_vector.h"
#include "core/succinct/packed.h"

/** What a query gives when no item fits it. */
#define WAVELET_NONE UINT64_MAX

/** A view of a section. Queries take the items at [from, to), for from <= to <= count, and values below 2^width. */
struct wavelet_matrix {
    struct bit_vector bits;
    uint64_t count;
    unsigned width;
    /** The ones in the rows above each row. */
    uint64_t ones_above[PACKED_MAX_WIDTH + 1];
};

/** How many of the items equal the value. */
uint64_t wavelet_matrix_rank(const struct wavelet_matrix *matrix, uint64_t from, uint64_t to, uint64_t value);

struct neighbours {
    /** The greatest item that is below a value. */
    uint64_t predecessor;
    /** The least item that is not. */
    uint64_t successor;
};

struct neighbours wavelet_matrix_neighbours(const struct wavelet_matrix *matrix, uint64_t from, uint64_t to,
                                            uint64_t value);

/** Add the section for these items, at their width. */
bool wavelet_matrix_build(const struct packed *items, struct sections *sections, const char *name, struct error *error);

/** View a section that should hold items of this width, from 1 to PACKED_MAX_WIDTH. */
bool wavelet_matrix_open(struct wavelet_matrix *matrix, const struct sections *sections, const char *name,
                         unsigned width, struct error *error);

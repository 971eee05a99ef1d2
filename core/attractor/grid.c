#include "core/attractor/grid.h"

#include "core/base/minmax.h"

enum {
    /* Up to this many columns, reading their points is quicker than the cache misses of a walk down the matrix. */
    MOST_SCANNED = 256
};

/** The rows nearest to `row` among the points below a node of T_rev. */
static struct neighbours find_neighbours(const struct grid *grid, const struct step *left, uint64_t row) {
    if (left->to - left->from > MOST_SCANNED) {
        return wavelet_matrix_neighbours(&grid->matrix, left->from, left->to, row);
    }
    /* Modulo 2^64, the rows from `row` on come first, and those just below it come last. */
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (uint64_t x = left->from; x < left->to; x++) {
        uint64_t distance = packed_get(&grid->rows, x) - row;
        least = min_u64(least, distance);
        most = max_u64(most, distance);
    }
    return (struct neighbours){
        .predecessor = most + row < row ? most + row : WAVELET_NONE,
        .successor = least + row >= row ? least + row : WAVELET_NONE,
    };
}

uint64_t grid_inducing_point(const struct grid *grid, const struct step *left, const struct step *right) {
    uint64_t row = find_neighbours(grid, left, right->from).successor;
    return step_holds(right, row) ? row : WAVELET_NONE;
}

size_t grid_partner(const struct grid *grid, const struct step *left, struct split *split, size_t least) {
    struct neighbours nearest = find_neighbours(grid, left, path_locus(&split->right)->from);
    split->counters.range_queries++;
    return path_lowest_above(&split->right, least, nearest.predecessor, nearest.successor);
}

void grid_list_lpmems(const struct grid *grid, struct split *split) {
    split->count = 0;
    size_t partner = 0;
    for (size_t level = split->left.last; level > 0; level--) {
        partner = grid_partner(grid, &split->left.steps[level], split, partner);
        split_offer(split, level, partner);
        if (partner == split->right.last) {
            break;
        }
    }
}

bool grid_build(const uint64_t *rows, uint64_t count, struct sections *sections, struct error *error) {
    struct packed packed;
    if (!packed_create(&packed, sections, "attractor.grid.rows", count, bits_for(count), error)) {
        return false;
    }
    for (uint64_t x = 0; x < count; x++) {
        packed_set(&packed, x, rows[x]);
    }
    return wavelet_matrix_build(&packed, sections, "attractor.grid.matrix", error);
}

bool grid_open(struct grid *grid, const struct sections *sections, struct error *error) {
    if (!packed_open(&grid->rows, sections, "attractor.grid.rows", error) ||
        !wavelet_matrix_open(&grid->matrix, sections, "attractor.grid.matrix", grid->rows.width, error)) {
        return false;
    }
    if (grid->matrix.count != grid->rows.count || grid->rows.width != bits_for(grid->rows.count)) {
        return section_damaged(error, "attractor.grid.matrix", "it does not fit the rows");
    }
    for (uint64_t x = 0; x < grid->rows.count; x++) {
        if (packed_get(&grid->rows, x) >= grid->rows.count) {
            return section_damaged(error, "attractor.grid.rows", "a point is off the grid");
        }
    }
    return true;
}

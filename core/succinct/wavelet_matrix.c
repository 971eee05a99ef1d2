#include "core/succinct/wavelet_matrix.h"

struct range {
    uint64_t from;
    uint64_t to;
};

/** Where a range of this row lies in the next: its items with a 0 here, and those with a 1. */
static inline void split(const struct wavelet_matrix *matrix, unsigned row, struct range range,
                         struct range halves[2]) {
    uint64_t start = row * matrix->count;
    uint64_t above = matrix->ones_above[row];
    uint64_t zeros = matrix->count - (matrix->ones_above[row + 1] - above);
    uint64_t from = bit_vector_rank(&matrix->bits, start + range.from) - above;
    uint64_t to = bit_vector_rank(&matrix->bits, start + range.to) - above;
    halves[0] = (struct range){range.from - from, range.to - to};
    halves[1] = (struct range){zeros + from, zeros + to};
}

uint64_t wavelet_matrix_rank(const struct wavelet_matrix *matrix, uint64_t from, uint64_t to, uint64_t value) {
    struct range range = {from, to};
    for (unsigned row = 0; row < matrix->width; row++) {
        struct range halves[2];
        split(matrix, row, range, halves);
        range = halves[value >> (matrix->width - 1 - row) & 1];
    }
    return range.to - range.from;
}

/** The items that start with the same bits as `item`, as a range of the row after those bits. */
struct branch {
    struct range range;
    uint64_t item;
};

struct neighbours wavelet_matrix_neighbours(const struct wavelet_matrix *matrix, uint64_t from, uint64_t to,
                                            uint64_t value) {
    /* Three walks go down together, so that their cache misses overlap. One follows the value's bits. The others hold
     * the nearest branch that has left it, on each side, and keep as close to it as their items allow. */
    struct range same = {from, to};
    struct branch sides[2] = {0};
    for (unsigned row = 0; row < matrix->width; row++) {
        struct range halves[2];
        for (unsigned side = 0; side < 2; side++) {
            if (sides[side].range.from < sides[side].range.to) {
                split(matrix, row, sides[side].range, halves);
                unsigned bit = side ^ (halves[!side].from < halves[!side].to);
                sides[side] = (struct branch){halves[bit], sides[side].item << 1 | bit};
            }
        }
        if (same.from < same.to) {
            uint64_t bits = value >> (matrix->width - 1 - row);
            unsigned other = ~bits & 1;
            split(matrix, row, same, halves);
            same = halves[!other];
            if (halves[other].from < halves[other].to) {
                sides[other] = (struct branch){halves[other], bits ^ 1};
            }
        }
    }
    uint64_t above = sides[1].range.from < sides[1].range.to ? sides[1].item : WAVELET_NONE;
    return (struct neighbours){
        .predecessor = sides[0].range.from < sides[0].range.to ? sides[0].item : WAVELET_NONE,
        .successor = same.from < same.to ? value : above,
    };
}

/** Set a row's bits, and put the items in the order of the next row. */
static void write_row(struct bit_vector *bits, unsigned row, const struct packed *items, struct packed *sorted) {
    unsigned shift = items->width - 1 - row;
    uint64_t next[2] = {0, items->count};
    for (uint64_t i = 0; i < items->count; i++) {
        next[1] -= packed_get(items, i) >> shift & 1;
    }
    for (uint64_t i = 0; i < items->count; i++) {
        uint64_t item = packed_get(items, i);
        unsigned bit = item >> shift & 1;
        if (bit) {
            bit_vector_set(bits, row * items->count + i);
        }
        packed_set(sorted, next[bit]++, item);
    }
}

bool wavelet_matrix_build(const struct packed *items, struct sections *sections, const char *name,
                          struct error *error) {
    struct sections temporary = {0};
    struct packed orders[2];
    struct bit_vector bits;
    bool ok = packed_create(&orders[0], &temporary, "even", items->count, items->width, error) &&
              packed_create(&orders[1], &temporary, "odd", items->count, items->width, error) &&
              bit_vector_create(&bits, sections, name, items->count * items->width, error);
    if (ok) {
        for (unsigned row = 0; row < items->width; row++) {
            write_row(&bits, row, row ? &orders[(row - 1) % 2] : items, &orders[row % 2]);
        }
        bit_vector_finish(&bits);
    }
    sections_free(&temporary);
    return ok;
}

bool wavelet_matrix_open(struct wavelet_matrix *matrix, const struct sections *sections, const char *name,
                         unsigned width, struct error *error) {
    if (!bit_vector_open(&matrix->bits, sections, name, error)) {
        return false;
    }
    if (matrix->bits.count % width) {
        return section_damaged(error, name, "its rows are uneven");
    }
    matrix->count = matrix->bits.count / width;
    matrix->width = width;
    for (unsigned row = 0; row <= width; row++) {
        matrix->ones_above[row] = bit_vector_rank(&matrix->bits, row * matrix->count);
    }
    return true;
}

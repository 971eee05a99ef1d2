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

/** The item nearest to the value, which may be the value itself, on the side that `side` gives: 1 above, 0 below. */
static inline uint64_t nearest(const struct wavelet_matrix *matrix, struct range range, uint64_t value, unsigned side) {
    struct range halves[2];
    /* Follow the value's bits, and note the last row where the items offer a turn to that side. */
    struct range turn = {0, 0};
    unsigned rows_taken = 0;
    for (unsigned row = 0; row < matrix->width && range.from < range.to; row++) {
        unsigned bit = value >> (matrix->width - 1 - row) & 1;
        split(matrix, row, range, halves);
        bool offered = (bit != side) & (halves[side].from < halves[side].to);
        turn.from = offered ? halves[side].from : turn.from;
        turn.to = offered ? halves[side].to : turn.to;
        rows_taken = offered ? row + 1 : rows_taken;
        range = halves[bit];
    }
    if (range.from < range.to) {
        return value;
    }
    if (rows_taken == 0) {
        return WAVELET_NONE;
    }
    uint64_t item = value >> (matrix->width - rows_taken) ^ 1;
    for (unsigned row = rows_taken; row < matrix->width; row++) {
        split(matrix, row, turn, halves);
        unsigned bit = side ^ (halves[!side].from < halves[!side].to);
        item = item << 1 | bit;
        turn = halves[bit];
    }
    return item;
}

uint64_t wavelet_matrix_successor(const struct wavelet_matrix *matrix, uint64_t from, uint64_t to, uint64_t value) {
    return nearest(matrix, (struct range){from, to}, value, 1);
}

uint64_t wavelet_matrix_predecessor(const struct wavelet_matrix *matrix, uint64_t from, uint64_t to, uint64_t value) {
    return value ? nearest(matrix, (struct range){from, to}, value - 1, 0) : WAVELET_NONE;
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

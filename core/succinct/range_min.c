#include "core/succinct/range_min.h"

#include "core/succinct/packed.h"

#include <stdlib.h>

enum {
    BLOCK = 32
};

static uint64_t lesser(const uint64_t *items, uint64_t earlier, uint64_t later) {
    return items[later] < items[earlier] ? later : earlier;
}

static uint64_t scan(const uint64_t *items, uint64_t best, uint64_t from, uint64_t to) {
    for (uint64_t i = from; i < to; i++) {
        best = lesser(items, best, i);
    }
    return best;
}

bool range_min_build(struct range_min *minima, const uint64_t *items, uint64_t count, struct error *error) {
    uint64_t blocks = count / BLOCK;
    uint64_t *row = calloc(blocks * bits_for(blocks) + 1, sizeof *row);
    *minima = (struct range_min){.items = items, .blocks = blocks, .table = row};
    if (!row) {
        return error_memory(error);
    }
    for (uint64_t block = 0; block < blocks; block++) {
        row[block] = scan(items, block * BLOCK, block * BLOCK, (block + 1) * BLOCK);
    }
    for (uint64_t half = 1; 2 * half <= blocks; half *= 2, row += blocks) {
        for (uint64_t block = 0; block + 2 * half <= blocks; block++) {
            row[blocks + block] = lesser(items, row[block], row[block + half]);
        }
    }
    return true;
}

void range_min_free(struct range_min *minima) {
    free(minima->table);
    *minima = (struct range_min){0};
}

uint64_t range_min_find(const struct range_min *minima, uint64_t from, uint64_t to) {
    uint64_t first = (from + BLOCK - 1) / BLOCK;
    uint64_t end = to / BLOCK;
    if (first >= end) {
        return scan(minima->items, from, from, to);
    }
    unsigned level = bits_for(end - first) - 1;
    const uint64_t *row = minima->table + level * minima->blocks;
    uint64_t best = scan(minima->items, from, from, first * BLOCK);
    best = lesser(minima->items, best, row[first]);
    best = lesser(minima->items, best, row[end - (UINT64_C(1) << level)]);
    return scan(minima->items, best, end * BLOCK, to);
}

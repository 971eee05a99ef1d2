/* What genomes/plot.svg shows, and its drawing. All patterns lie end to end. */
#pragma once

#include "store/genomes/genomes.h"

enum {
    HEAT_MAP_BINS = 2048,
    /** With more genomes than this, neighbours share a row. */
    HEAT_MAP_ROWS = 1000,
    /** With more patterns than this, none is marked. */
    HEAT_MAP_MARKS = 500,
    HEAT_MAP_NAME_SIZE = 40,
};

struct pattern_mark {
    /** Where the pattern starts, with all patterns end to end. */
    uint64_t start;
    char name[HEAT_MAP_NAME_SIZE];
    size_t name_size;
    bool name_cut;
};

struct heat_map {
    const struct genomes *genomes;
    uint32_t min_length;
    enum alphabet alphabet;
    uint32_t genomes_per_row;
    size_t rows;
    /** For each row and each bin of 1 << shift positions: how many are covered, summed over the row's genomes. */
    uint64_t (*covered)[HEAT_MAP_BINS];
    unsigned shift;
    uint64_t length;
    uint64_t patterns;
    struct pattern_mark marks[HEAT_MAP_MARKS];
};

/** Append the SVG. */
bool heat_map_draw(const struct heat_map *map, struct buffer *out, struct error *error);

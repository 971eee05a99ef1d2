/* One thread's search with any of the three solutions: every split of a pattern, on each strand, and then its MEMs. */
#pragma once

#include "core/attractor/ball.h"
#include "core/attractor/comparer.h"
#include "core/attractor/skyline.h"
#include "core/attractor/statistics.h"
#include "core/engine.h"

/** The structures of an engine. `skyline` is open unless it is ENGINE_GRID, and `ball` if it is ENGINE_BALL. */
struct solution {
    enum engine_id engine;
    struct phrase_index index;
    struct skyline skyline;
    struct ball ball;
};

struct scanner {
    const struct solution *solution;
    /** The codes of the pattern, and of its reverse complement. They lie in `codes`. */
    struct packed strands[2];
    struct buffer codes;
    struct split split;
    struct statistics statistics;
    struct comparer comparer;
};

/** The solution must outlive the scanner. */
struct scanner *scanner_new(const struct solution *solution, struct error *error);

void scanner_free(struct scanner *scanner);

/** Append the pattern's MEMs to the list under way. All its letters can match. About 12 bytes of scratch a letter. */
bool scanner_run(struct scanner *scanner, const uint8_t *letters, uint32_t length, const struct search_options *options,
                 struct mem_lists *out, struct error *error);

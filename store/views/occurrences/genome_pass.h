/* Takes a block to each pattern's covers, in order, for a view under genomes/. */
#pragma once

#include "store/views/occurrences/pass.h"

/** Errors go to run->printer.error. */
struct genome_view {
    /** NULL, or the first line. */
    const char *header;
    /** Whether the two calls use the pass's `own`, and so must have every pattern in order. */
    bool ordered;
    /** May be NULL. No later cover starts before `start`, and `fresh` is this one's part that is new to its genome. */
    bool (*cover)(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern, uint32_t start,
                  struct cover fresh);
    /** After the last cover of a pattern. */
    bool (*end)(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern);
};

/** The rest of a view_pass's `add`. */
bool genome_pass_add(const struct genome_view *type, struct occurrence_pass *pass, const struct block *block,
                     struct query_turn *turn, const struct view_output *output, struct error *error);

/*
 * Cutting patterns into pieces that an engine can take: without the letters that cannot match, and short enough to keep
 * its lanes full. Where a pattern is cut depends on nothing but the index, the pattern and min_length,
 * unless no positions are wanted: only they can show where the cuts were.
 */
#pragma once

#include "core/engine.h"

struct piece_of_pattern {
    /** In the batch's letters. */
    uint64_t from;
    uint32_t length;
    /** Whether a match may go on into the next piece. */
    bool cut_follows;
    bool searched;
    /** Its pattern's number in the batch. */
    size_t pattern;
    /** Once it is searched. Their starts count from the piece's. */
    const struct mem *mems;
    size_t mem_count;
};

/** In the order of their patterns, and from left to right. Zeroed, it is empty. */
struct pieces {
    struct piece_of_pattern *items;
    size_t count;
    size_t capacity;
};

bool pieces_add(struct pieces *pieces, size_t pattern, uint64_t from, uint32_t length, bool cut_follows,
                struct error *error);

/** Replace the pieces by the batch's. Cutting is `needless`, and makes none, if the engine can take it as it is. */
bool pieces_cut(struct pieces *pieces, const struct engine *engine, enum alphabet alphabet, const struct batch *batch,
                const struct search_options *options, bool *needless, struct error *error);

/** Replace `out` by the searched pieces at their new lengths, each followed by short pieces for what it has lost. */
bool pieces_shorten(const struct pieces *pieces, const struct engine *engine, const uint32_t *lengths,
                    struct pieces *out, struct error *error);

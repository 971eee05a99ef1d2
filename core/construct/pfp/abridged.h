/*
 * The text with its long periodic stretches, such as runs of one base, cut short. Parsing gains nothing on these: each
 * is one huge phrase, or a phrase for every period. The abridged text has the same BWT runs, and they map back exactly.
 */
#pragma once

#include "core/construct/pfp/periods.h"
#include "core/construct/runs/suffix_run.h"

struct abridged {
    const struct text *text;
    /** The symbols that are left, on all strands. */
    uint64_t total;
    struct periodic_stretch *stretches;
    size_t stretch_count;
    struct gap *gaps;
    size_t gap_count;
};

/** Free it even after a failure. */
bool abridged_init(struct abridged *abridged, const struct text *text, struct error *error);

void abridged_free(struct abridged *abridged);

/** As text_read. */
void abridged_read(const struct abridged *abridged, uint64_t from, size_t count, uint16_t *out);

/** The context of abridged_sink. */
struct abridged_relay {
    const struct abridged *abridged;
    suffix_run_sink *sink;
    void *context;
    /** The last prefix so far; at first 0. */
    uint64_t previous;
};

/** Takes the runs of the abridged text, and passes on those of the whole. */
suffix_run_sink abridged_sink;

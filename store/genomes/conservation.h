/* How many genomes cover each position of a pattern, as runs of equal values, in memory that follows the genomes. */
#pragma once

#include "core/base/buffer.h"

struct conserved_run {
    uint32_t from;
    uint32_t to;
    uint32_t genomes;
};

/** Zeroed, it is ready for a pattern. */
struct conservation {
    /** A heap of the changes to come: each a position, above a bit that is set for a rise. */
    uint64_t *changes;
    size_t count;
    size_t capacity;
    /** The run under way. */
    uint32_t from;
    uint32_t genomes;
};

/** One more genome covers [from, to), which starts no earlier than any limit given so far. */
bool conservation_add(struct conservation *conservation, uint32_t from, uint32_t to, struct error *error);

/** Take the next run, if it ends before `limit`. */
bool conservation_next(struct conservation *conservation, uint64_t limit, struct conserved_run *run);

/** Once all the others are taken: take the run of zeros at the end, if there is one, and be ready for a pattern. */
bool conservation_end(struct conservation *conservation, uint32_t length, struct conserved_run *run);

void conservation_free(struct conservation *conservation);

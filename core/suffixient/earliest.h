/*
 * Any occurrence of a string will do for its sample. So take the one that the RLZ reference was made from, where there
 * is one. Searches then keep to a few long phrases, which stay in the cache however many genomes copy them.
 */
#pragma once

#include "core/suffixient/set.h"

struct earliest {
    const struct text *text;
    struct first_copy *copies;
    size_t count;
    size_t capacity;
};

/** Free it even after a failure. */
bool earliest_init(struct earliest *earliest, const struct text *text, struct error *error);

void earliest_free(struct earliest *earliest);

/** The last position of an occurrence of the string. If that would hold a BREAK, it is the one given. Thread-safe. */
uint64_t earliest_sample(const struct earliest *earliest, struct extension string);

uint64_t earliest_estimate(const struct text *text);

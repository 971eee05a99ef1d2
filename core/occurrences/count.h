/* Counting and listing the occurrences of strings, given one of each. A step for each occurrence. */
#pragma once

#include "core/base/interrupt.h"
#include "core/occurrences/phi.h"

enum {
    /** How many strings are best counted at once, so that their cache misses overlap. */
    COUNT_LANES = 32
};

struct count_limits {
    /** At least 1. Counting stops here. */
    uint64_t count;
    uint64_t listed;
    struct interrupt interrupt;
};

/** One string's occurrences, which may add up over several texts. Zeroed, it has none. The caller frees `items`. */
struct occurrences {
    uint64_t count;
    /** The first that were found, each a copy of the string's `struct mem` with another position. */
    struct mem *items;
    size_t listed;
    size_t capacity;
};

/**
 * Add to found[i] the occurrences of strings[i], for up to COUNT_LANES strings. A string of length 0 is passed over.
 * The others have L symbols or more, and lie within the text. Which are listed does not depend on the other strings.
 */
bool phi_count(const struct phi *phi, const struct mem *strings, size_t count, const struct count_limits *limits,
               struct occurrences *found, struct error *error);

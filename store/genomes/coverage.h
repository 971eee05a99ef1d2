/* What each genome covers of a pattern, added up from its covers. */
#pragma once

#include "store/genomes/genomes.h"

/** A stretch of a pattern that one genome's matches cover, and the longest of those. */
struct cover {
    uint32_t genome;
    uint32_t start;
    uint32_t end;
    uint32_t longest;
};

struct genome_coverage {
    uint32_t genome;
    uint32_t covered;
    uint32_t longest;
    uint32_t covered_to;
};

/** One pattern's, with a row for each genome that has a cover. Set `count` to 0 to empty it. */
struct coverage {
    struct genome_coverage *rows;
    size_t count;
    /** Each genome's row, if it has one. */
    uint32_t *row_of;
};

/** Free it even after a failure. */
bool coverage_init(struct coverage *coverage, const struct genomes *genomes, struct error *error);

/** Take the pattern's next cover, by rising start. Returns its part that is new to its genome, which may be empty. */
struct cover coverage_add(struct coverage *coverage, struct cover cover);

/** Put the rows in order of falling `covered`, and then of genome. After this it can only be read or emptied. */
void coverage_sort(struct coverage *coverage);

void coverage_free(struct coverage *coverage);

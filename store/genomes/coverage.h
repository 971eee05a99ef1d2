/*
 * From matches to what each genome covers of a pattern, in two steps. The first takes all the matches of a piece and
 * leaves few covers, and needs nothing from other pieces. The second adds up a pattern's covers in order.
 */
#pragma once

#include "core/mems.h"
#include "store/genomes/genomes.h"

/** A stretch of a pattern that one genome's matches cover, and the longest of those. */
struct cover {
    uint32_t genome;
    uint32_t start;
    uint32_t end;
    uint32_t longest;
};

/** By rising start. Set `count` and `first` to 0 to empty it. */
struct cover_list {
    struct cover *items;
    size_t count;
    size_t capacity;
    /** The covers before this one are of other pieces, and take in no more matches. */
    size_t first;
    const struct genomes *genomes;
    const struct catalog *catalog;
    /** Where each genome's last cover is, if it has one. */
    uint32_t *latest;
};

/** Free the list even after a failure. */
bool cover_list_init(struct cover_list *list, const struct genomes *genomes, const struct catalog *catalog,
                     struct error *error);

/** Take the next matches, by rising start. The list must stay under 2^32 covers. */
bool cover_list_add(struct cover_list *list, const struct mem *matches, size_t count, struct error *error);

void cover_list_free(struct cover_list *list);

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

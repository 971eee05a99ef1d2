/* `row_of` is never cleared. An entry counts only if what it points to is there and points back. */
#include "store/genomes/coverage.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"

#include <stdlib.h>

bool coverage_init(struct coverage *coverage, const struct genomes *genomes, struct error *error) {
    *coverage = (struct coverage){
        .rows = large_alloc(genomes->count, sizeof *coverage->rows, error),
        .row_of = large_alloc(genomes->count, sizeof *coverage->row_of, error),
    };
    return coverage->rows && coverage->row_of;
}

struct cover coverage_add(struct coverage *coverage, struct cover cover) {
    uint32_t *number = &coverage->row_of[cover.genome];
    if (*number >= coverage->count || coverage->rows[*number].genome != cover.genome) {
        *number = coverage->count++;
        coverage->rows[*number] = (struct genome_coverage){.genome = cover.genome};
    }
    struct genome_coverage *row = &coverage->rows[*number];
    cover.start = max_u64(cover.start, row->covered_to);
    cover.end = row->covered_to = max_u64(cover.end, row->covered_to);
    row->covered += cover.end - cover.start;
    row->longest = max_u64(row->longest, cover.longest);
    return cover;
}

static int compare_rows(const void *left, const void *right) {
    const struct genome_coverage *a = left;
    const struct genome_coverage *b = right;
    if (a->covered != b->covered) {
        return a->covered > b->covered ? -1 : 1;
    }
    return a->genome < b->genome ? -1 : 1;
}

void coverage_sort(struct coverage *coverage) {
    qsort(coverage->rows, coverage->count, sizeof *coverage->rows, compare_rows);
}

void coverage_free(struct coverage *coverage) {
    free(coverage->rows);
    free(coverage->row_of);
}

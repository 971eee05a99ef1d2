/* `latest` and `row_of` are never cleared. An entry counts only if what it points to is there and points back. */
#include "store/genomes/coverage.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"

#include <stdlib.h>

bool cover_list_init(struct cover_list *list, const struct genomes *genomes, const struct catalog *catalog,
                     struct error *error) {
    *list = (struct cover_list){.genomes = genomes, .catalog = catalog};
    list->latest = large_alloc(genomes->count, sizeof *list->latest, error);
    return list->latest;
}

bool cover_list_add(struct cover_list *list, const struct mem *matches, size_t count, struct error *error) {
    if (!array_reserve(list->items, list->capacity, list->count + count, error)) {
        return false;
    }
    for (const struct mem *match = matches; match < matches + count; match++) {
        uint32_t genome = list->genomes->of_record[catalog_record_at(list->catalog, match->position & ~MEM_REVERSE)];
        uint32_t latest = list->latest[genome];
        uint32_t end = match->start + match->length;
        if (latest >= list->first && latest < list->count && list->items[latest].genome == genome &&
            match->start <= list->items[latest].end) {
            struct cover *cover = &list->items[latest];
            cover->end = max_u64(cover->end, end);
            cover->longest = max_u64(cover->longest, match->length);
        } else {
            list->latest[genome] = list->count;
            list->items[list->count++] = (struct cover){genome, match->start, end, match->length};
        }
    }
    return true;
}

void cover_list_free(struct cover_list *list) {
    free(list->items);
    free(list->latest);
}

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

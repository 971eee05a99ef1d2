/* Each way of grouping gives every record a name. The records that have the same one are a genome. */
#include "store/genomes/genomes.h"

#include "core/base/workers.h"
#include "store/genomes/path_names.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

const char *genomes_by_word(unsigned number) {
    static const char *const words[] = {"file", "directory", "pansn", "record"};
    return number < sizeof words / sizeof *words ? words[number] : NULL;
}

struct grouping {
    struct genomes *genomes;
    size_t capacity;
    const struct catalog *catalog;
    /* A hash table of genomes by name: each one's number plus one, or 0. */
    uint32_t *slots;
    uint64_t mask;
};

/* The size of the "sample#haplotype" that a PanSN name starts with, or 0. */
static size_t pansn_size(const char *name) {
    const char *first = strchr(name, '#');
    const char *second = first && first > name ? strchr(first + 1, '#') : NULL;
    return second && second > first + 1 ? second - name : 0;
}

static enum genomes_by default_grouping(const struct index_info *info, const struct catalog *catalog) {
    if (info->input_count > 1) {
        return BY_FILE;
    }
    for (uint64_t record = 0; record < catalog->records; record++) {
        if (!pansn_size(catalog_name(catalog, record))) {
            return BY_RECORD;
        }
    }
    return BY_PANSN;
}

/* Give records [from, to) to the genome of this name, which may be new. */
static bool assign(struct grouping *grouping, const char *name, size_t size, uint64_t from, uint64_t to,
                   struct error *error) {
    struct genomes *genomes = grouping->genomes;
    uint32_t *slot = NULL;
    for (uint64_t at = XXH3_64bits(name, size); *(slot = &grouping->slots[at & grouping->mask]); at++) {
        const struct genome *genome = &genomes->items[*slot - 1];
        if (genome->name_size == size && memcmp(genome->name, name, size) == 0) {
            break;
        }
    }
    if (!*slot) {
        if (genomes->count == UINT32_MAX) {
            return error_set(error, EFBIG, "there are too many genomes; choose another 'by'");
        }
        if (!array_reserve(genomes->items, grouping->capacity, (size_t)genomes->count + 1, error)) {
            return false;
        }
        genomes->items[genomes->count] = (struct genome){.name = name, .name_size = size};
        *slot = ++genomes->count;
    }
    genomes->items[*slot - 1].records += to - from;
    genomes->items[*slot - 1].length += catalog_start(grouping->catalog, to) - catalog_start(grouping->catalog, from);
    for (uint64_t record = from; record < to; record++) {
        genomes->of_record[record] = *slot - 1;
    }
    return true;
}

static bool group_inputs(struct grouping *grouping, const struct index_info *info, bool directories,
                         struct error *error) {
    struct buffer names = {0};
    bool done = path_names(info->inputs, info->input_count, directories, &names, error);
    const char *name = grouping->genomes->names = (char *)names.data;
    for (uint64_t i = 0, record = 0; done && i < info->input_count; record += info->input_records[i++]) {
        done = assign(grouping, name, strlen(name), record, record + info->input_records[i], error);
        name += strlen(name) + 1;
    }
    return done;
}

/* With `pansn`, a record whose name has another form is a genome of its own. */
static bool group_records(struct grouping *grouping, bool pansn, struct error *error) {
    bool done = true;
    for (uint64_t record = 0; done && record < grouping->catalog->records; record++) {
        const char *name = catalog_name(grouping->catalog, record);
        size_t size = pansn ? pansn_size(name) : 0;
        done = assign(grouping, name, size ? size : catalog_name_size(grouping->catalog, record), record, record + 1,
                      error);
    }
    return done;
}

struct genomes *genomes_new(const struct index *index, enum genomes_by by, struct error *error) {
    const struct index_info *info = index_get_info(index);
    struct grouping grouping = {.genomes = calloc(1, sizeof *grouping.genomes), .catalog = index_get_catalog(index)};
    if (!grouping.genomes) {
        error_out_of_memory(error);
        return NULL;
    }
    by = by == BY_DEFAULT ? default_grouping(info, grouping.catalog) : by;
    bool by_path = by == BY_FILE || by == BY_DIRECTORY;
    while (grouping.mask < 2 * (by_path ? info->input_count : info->records)) {
        grouping.mask = 2 * grouping.mask + 1;
    }
    grouping.slots = large_alloc(grouping.mask + 1, sizeof *grouping.slots, error);
    grouping.genomes->of_record = large_alloc(info->records, sizeof *grouping.genomes->of_record, error);
    bool done = grouping.slots && grouping.genomes->of_record &&
                array_reserve(grouping.genomes->items, grouping.capacity, 1, error) &&
                (by_path ? group_inputs(&grouping, info, by == BY_DIRECTORY, error)
                         : group_records(&grouping, by == BY_PANSN, error));
    free(grouping.slots);
    if (!done) {
        genomes_free(grouping.genomes);
        return NULL;
    }
    return grouping.genomes;
}

void genomes_free(struct genomes *genomes) {
    if (genomes) {
        free(genomes->items);
        free(genomes->of_record);
        free(genomes->names);
        free(genomes);
    }
}

bool genomes_table(const struct index *index, enum genomes_by by, struct buffer *out, struct error *error) {
    struct genomes *genomes = genomes_new(index, by, error);
    bool done = genomes && buffer_printf(out, error, "genome\trecords\tlength\n");
    for (uint32_t i = 0; done && i < genomes->count; i++) {
        const struct genome *genome = &genomes->items[i];
        done = buffer_append(out, genome->name, genome->name_size, error) &&
               buffer_printf(out, error, "\t%" PRIu64 "\t%" PRIu64 "\n", genome->records, genome->length);
    }
    genomes_free(genomes);
    return done;
}

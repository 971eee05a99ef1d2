/* Every occurrence, every match and each genome's coverage, for patterns in memory. All start from msfs_mems. */
#include "store/index/occurrences.h"
#include "store/genomes/cover_finder.h"
#include "store/genomes/finder.h"
#include "store/library/private.h"
#include "store/query/place.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Patterns go to the finder in blocks that cover about this many letters. */
    LETTERS_AT_ONCE = 1 << 18
};

struct msfs_genomes {
    const msfs_index *index;
    struct genomes *genomes;
    /* The names, each with a NUL, and where each starts. */
    struct buffer names;
    size_t *name_starts;
};

struct occurrence_memory {
    struct finder *finder;
    /* The block under way, and the pattern of each of its pieces. */
    struct block_storage storage;
    uint64_t *patterns;
    size_t patterns_capacity;
    /* The results: msfs_mem, and the call's other kind of row. */
    struct buffer places;
    struct buffer rows;
};

struct occurrence_call {
    struct searcher_parts parts;
    struct occurrence_memory *memory;
    uint32_t min_length;
    bool (*take_block)(struct occurrence_call *call, const struct block *block);
    struct count_limits limits;
    struct cover_finder *cover_finder;
    struct coverage coverage;
    struct error error;
};

void occurrence_memory_free(struct occurrence_memory *memory) {
    if (memory) {
        finder_free(memory->finder);
        block_storage_free(&memory->storage);
        free(memory->patterns);
        buffer_free(&memory->places);
        buffer_free(&memory->rows);
        free(memory);
    }
}

static bool is_wanted(void *context, struct error *error) {
    const struct occurrence_call *call = context;
    return !atomic_load(&call->parts.control->cancelled) || error_set(error, ECANCELED, "the search was cancelled");
}

static bool get_ready(struct occurrence_call *call) {
    const struct index *index = call->parts.index->index;
    if (!index_info_choose_min_length(index_get_info(index), &call->min_length, &call->error)) {
        return false;
    }
    struct occurrence_memory **memory = call->parts.occurrences;
    if (!*memory && !(*memory = calloc(1, sizeof **memory))) {
        return error_memory(&call->error);
    }
    call->memory = *memory;
    call->memory->places.size = call->memory->rows.size = 0;
    call->limits.interrupt = (struct interrupt){is_wanted, call};
    return call->memory->finder || (call->memory->finder = finder_new(index, &call->error));
}

/* Make a block of the first patterns' MEMs, with a piece for each pattern that has any. Returns how many it took. */
static size_t make_block(struct occurrence_call *call, const msfs_mem *mems, size_t count) {
    const struct catalog *catalog = index_get_catalog(call->parts.index->index);
    struct occurrence_memory *memory = call->memory;
    struct block_storage *storage = &memory->storage;
    size_t pieces = 0;
    size_t taken = 0;
    for (uint64_t letters = 0; taken < count; letters += mems[taken++].length) {
        const msfs_mem *mem = &mems[taken];
        bool begins = taken == 0 || mem[-1].pattern != mem->pattern;
        if (begins && letters >= LETTERS_AT_ONCE) {
            break;
        }
        pieces += begins;
        if (!array_reserve(storage->pieces, storage->pieces_capacity, pieces, &call->error) ||
            !array_reserve(memory->patterns, memory->patterns_capacity, pieces, &call->error) ||
            !array_reserve(storage->mems, storage->mems_capacity, taken + 1, &call->error)) {
            return 0;
        }
        uint64_t position = catalog_start(catalog, mem->record) + mem->offset;
        storage->mems[taken] = (struct mem){mem->start, mem->length, position | (mem->strand == '-' ? MEM_REVERSE : 0)};
        storage->pieces[pieces - 1] = (struct piece){.to = mem->start + mem->length, .mems_end = taken + 1};
        memory->patterns[pieces - 1] = mem->pattern;
    }
    storage->block = (struct block){.pieces = storage->pieces, .count = pieces, .mems = storage->mems};
    return taken;
}

static int run_call(struct occurrence_call *call, msfs_searcher *searcher, const char *const *patterns,
                    const size_t *lengths, size_t count, msfs_error *error) {
    call->parts = library_searcher_parts(searcher);
    if (!get_ready(call)) {
        return library_fail(&call->error, error);
    }
    const msfs_mem *mems;
    size_t mem_count;
    int code = msfs_mems(searcher, patterns, lengths, count, call->min_length, &mems, &mem_count, error);
    for (size_t done = 0; code == 0 && done < mem_count;) {
        size_t taken = make_block(call, mems + done, mem_count - done);
        if (taken == 0 || !call->take_block(call, &call->memory->storage.block)) {
            code = library_fail(&call->error, error);
        }
        done += taken;
    }
    return code;
}

static uint64_t pattern_of(const struct occurrence_call *call, const struct piece *piece) {
    return call->memory->patterns[piece - call->memory->storage.pieces];
}

static bool add_places(struct occurrence_call *call, const struct piece *piece, const struct mem *matches, size_t count,
                       struct error *error) {
    const struct catalog *catalog = index_get_catalog(call->parts.index->index);
    struct buffer *places = &call->memory->places;
    if (!buffer_reserve(places, count * sizeof(msfs_mem), error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++, places->size += sizeof(msfs_mem)) {
        struct place place = place_of(catalog, &matches[i]);
        *(msfs_mem *)(places->data + places->size) = (msfs_mem){
            pattern_of(call, piece), matches[i].start, matches[i].length, place.record, place.offset, place.strand};
    }
    return true;
}

/* What a call gives back, which after a failure is nothing. */
static const void *result_of(int code, const struct occurrence_call *call, bool places, size_t item_size,
                             size_t *count) {
    const struct buffer *buffer = code ? NULL : places ? &call->memory->places : &call->memory->rows;
    *count = buffer ? buffer->size / item_size : 0;
    return buffer ? buffer->data : NULL;
}

static bool take_occurrences(void *context, const struct piece *piece, const struct mem *mem,
                             const struct occurrences *found, struct error *error) {
    struct occurrence_call *call = context;
    msfs_counted_mem row = {pattern_of(call, piece), mem->start, mem->length, found->count, found->listed};
    return buffer_append(&call->memory->rows, &row, sizeof row, error) &&
           add_places(call, piece, found->items, found->listed, error);
}

static bool count_block(struct occurrence_call *call, const struct block *block) {
    return finder_count(call->memory->finder, block, call->min_length, &call->limits, take_occurrences, call,
                        &call->error);
}

int msfs_occurrences(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                     uint32_t min_length, uint64_t max_count, uint64_t max_hits, const msfs_counted_mem **mems,
                     size_t *mem_count, const msfs_mem **hits, size_t *hit_count, msfs_error *error) {
    struct occurrence_call call = {
        .min_length = min_length,
        .take_block = count_block,
        .limits = {.count = max_count ? max_count : UINT64_MAX, .listed = max_hits},
    };
    int code = run_call(&call, searcher, patterns, lengths, count, error);
    *mems = result_of(code, &call, false, sizeof **mems, mem_count);
    *hits = result_of(code, &call, true, sizeof **hits, hit_count);
    return code;
}

static bool take_matches(void *context, const struct piece *piece, struct mem *matches, size_t count,
                         struct error *error) {
    matches_sort(matches, count);
    return add_places(context, piece, matches, count, error);
}

static bool match_block(struct occurrence_call *call, const struct block *block) {
    struct match_consumer consumer = {take_matches, call, call->limits.interrupt};
    return finder_match(call->memory->finder, block, call->min_length, &consumer, &call->error);
}

int msfs_matches(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                 uint32_t min_length, const msfs_mem **matches, size_t *match_count, msfs_error *error) {
    struct occurrence_call call = {.min_length = min_length, .take_block = match_block};
    int code = run_call(&call, searcher, patterns, lengths, count, error);
    *matches = result_of(code, &call, true, sizeof **matches, match_count);
    return code;
}

static bool take_covers(void *context, const struct piece *piece, const struct cover *covers, size_t count, bool ends,
                        struct error *error) {
    struct occurrence_call *call = context;
    for (size_t i = 0; i < count; i++) {
        coverage_add(&call->coverage, covers[i]);
    }
    if (!ends) {
        return true;
    }
    bool done = true;
    coverage_sort(&call->coverage);
    for (size_t i = 0; done && i < call->coverage.count; i++) {
        const struct genome_coverage *found = &call->coverage.rows[i];
        msfs_genome_coverage row = {pattern_of(call, piece), found->genome, found->covered, found->longest};
        done = buffer_append(&call->memory->rows, &row, sizeof row, error);
    }
    call->coverage.count = 0;
    return done;
}

static bool cover_block(struct occurrence_call *call, const struct block *block) {
    struct cover_consumer consumer = {take_covers, call, call->limits.interrupt};
    return cover_finder_run(call->cover_finder, block, call->min_length, &consumer, &call->error);
}

int msfs_coverage(msfs_searcher *searcher, const msfs_genomes *genomes, const char *const *patterns,
                  const size_t *lengths, size_t count, uint32_t min_length, const msfs_genome_coverage **rows,
                  size_t *row_count, msfs_error *error) {
    struct occurrence_call call = {.min_length = min_length, .take_block = cover_block};
    const msfs_index *index = genomes->index;
    bool ready = (index == library_searcher_parts(searcher).index ||
                  error_set(&call.error, EINVAL, "the genomes and the searcher are of different indexes")) &&
                 index_info_choose_min_length(index_get_info(index->index), &call.min_length, &call.error) &&
                 coverage_init(&call.coverage, genomes->genomes, &call.error);
    call.cover_finder = ready ? cover_finder_new(index->index, genomes->genomes, &call.error) : NULL;
    int code = call.cover_finder ? run_call(&call, searcher, patterns, lengths, count, error)
                                 : library_fail(&call.error, error);
    *rows = result_of(code, &call, false, sizeof **rows, row_count);
    cover_finder_free(call.cover_finder);
    coverage_free(&call.coverage);
    return code;
}

static bool parse_by(const char *word, enum genomes_by *by, struct error *error) {
    *by = BY_DEFAULT;
    for (unsigned i = 0; word && genomes_by_word(i); i++) {
        *by = strcmp(word, genomes_by_word(i)) == 0 ? BY_FILE + i : *by;
    }
    return !word || *by != BY_DEFAULT ||
           error_set(error, EINVAL, "by takes file, directory, pansn or record, not '%s'", word);
}

static bool copy_names(msfs_genomes *genomes, struct error *error) {
    genomes->name_starts = calloc((size_t)genomes->genomes->count + 1, sizeof *genomes->name_starts);
    bool done = genomes->name_starts || error_memory(error);
    for (uint32_t i = 0; done && i < genomes->genomes->count; i++) {
        const struct genome *genome = &genomes->genomes->items[i];
        genomes->name_starts[i] = genomes->names.size;
        done = buffer_append(&genomes->names, genome->name, genome->name_size, error) &&
               buffer_append(&genomes->names, "", 1, error);
    }
    return done;
}

msfs_genomes *msfs_genomes_new(const msfs_index *index, const char *by, msfs_error *error) {
    struct error cause;
    enum genomes_by grouping;
    msfs_genomes *genomes = calloc(1, sizeof *genomes);
    if ((genomes || error_memory(&cause)) && parse_by(by, &grouping, &cause) &&
        (genomes->genomes = genomes_new(index->index, grouping, &cause)) && copy_names(genomes, &cause)) {
        genomes->index = index;
        return genomes;
    }
    msfs_genomes_free(genomes);
    library_fail(&cause, error);
    return NULL;
}

void msfs_genomes_free(msfs_genomes *genomes) {
    if (genomes) {
        genomes_free(genomes->genomes);
        buffer_free(&genomes->names);
        free(genomes->name_starts);
        free(genomes);
    }
}

uint64_t msfs_genome_count(const msfs_genomes *genomes) {
    return genomes->genomes->count;
}

const char *msfs_genome_name(const msfs_genomes *genomes, uint64_t genome) {
    return genome < msfs_genome_count(genomes) ? (const char *)genomes->names.data + genomes->name_starts[genome]
                                               : NULL;
}

uint64_t msfs_genome_records(const msfs_genomes *genomes, uint64_t genome) {
    return genome < msfs_genome_count(genomes) ? genomes->genomes->items[genome].records : 0;
}

uint64_t msfs_genome_length(const msfs_genomes *genomes, uint64_t genome) {
    return genome < msfs_genome_count(genomes) ? genomes->genomes->items[genome].length : 0;
}

uint64_t msfs_record_genome(const msfs_genomes *genomes, uint64_t record) {
    return record < msfs_record_count(genomes->index) ? genomes->genomes->of_record[record] : UINT64_MAX;
}

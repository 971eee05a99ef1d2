#include "store/index/searcher.h"

#include "core/search.h"
#include "store/index/loaded.h"

#include <stdlib.h>

struct index_searcher {
    const struct index *index;
    /* For one shard at a time. One each would hold a few megabytes for every shard on every thread. */
    struct searcher *current;
    const struct shard *shard;
    /* One shard's MEMs, and those merged with the earlier shards'. */
    struct mem_lists found;
    struct mem_lists merged;
};

static bool turn_to(struct index_searcher *searcher, const struct shard *shard, struct error *error) {
    if (!searcher->current || searcher->shard != shard) {
        searcher_free(searcher->current);
        searcher->current = searcher_new(shard->text.engine, shard->text.index, shard->text.alphabet, error);
        searcher->shard = shard;
    }
    return searcher->current;
}

struct index_searcher *index_searcher_new(const struct index *index, struct error *error) {
    struct index_searcher *searcher = malloc(sizeof *searcher);
    if (!searcher) {
        error_out_of_memory(error);
        return NULL;
    }
    *searcher = (struct index_searcher){.index = index};
    return searcher;
}

void index_searcher_free(struct index_searcher *searcher) {
    if (searcher) {
        searcher_free(searcher->current);
        mem_lists_free(&searcher->found);
        mem_lists_free(&searcher->merged);
        free(searcher);
    }
}

/* Rises with the start, and for one start falls with the length. */
static uint64_t merge_key(const struct mem *mem) {
    return (uint64_t)mem->start << 32 | (uint32_t)~mem->length;
}

/* In the order of merge_key, a MEM is contained in another exactly if it ends no later than one before it. */
static void merge_list(const struct mem_lists *earlier, const struct mem_lists *later, size_t list,
                       struct mem_lists *out) {
    const struct mem *a = earlier->mems + mem_lists_begin(earlier, list), *a_end = earlier->mems + earlier->ends[list];
    const struct mem *b = later->mems + mem_lists_begin(later, list), *b_end = later->mems + later->ends[list];
    struct mem *next = out->mems + out->count;
    for (uint64_t covered = 0; a < a_end || b < b_end;) {
        bool take_a = (a < a_end ? merge_key(a) : UINT64_MAX) <= (b < b_end ? merge_key(b) : UINT64_MAX) && a < a_end;
        *next = *(take_a ? a : b);
        a += take_a;
        b += !take_a;
        uint64_t end = (uint64_t)next->start + next->length;
        next += end > covered;
        covered = end > covered ? end : covered;
    }
    out->count = next - out->mems;
}

/* Merge searcher->found into `out`. */
static bool merge(struct index_searcher *searcher, struct mem_lists *out, struct error *error) {
    struct mem_lists *found = &searcher->found;
    struct mem_lists *merged = &searcher->merged;
    mem_lists_clear(merged);
    /* The first two only see to it that no array is NULL. */
    if (!array_reserve(out->mems, out->capacity, out->count, error) ||
        !array_reserve(found->mems, found->capacity, found->count, error) ||
        !array_reserve(merged->mems, merged->capacity, out->count + found->count, error)) {
        return false;
    }
    for (size_t list = 0; list < out->lists; list++) {
        merge_list(out, found, list, merged);
        if (!mem_lists_close(merged, error)) {
            return false;
        }
    }
    struct mem_lists spare = *out;
    *out = *merged;
    *merged = spare;
    return true;
}

bool index_searcher_run_shard(struct index_searcher *searcher, size_t shard, const struct batch *batch,
                              const struct search_options *options, struct mem_lists *out, struct error *error) {
    return turn_to(searcher, &searcher->index->shards[shard], error) &&
           searcher_run(searcher->current, batch, options, out, error);
}

bool index_searcher_run(struct index_searcher *searcher, const struct batch *batch,
                        const struct search_options *options, struct mem_lists *out, struct error *error) {
    for (size_t i = 0; i < searcher->index->info->shards; i++) {
        const struct shard *shard = &searcher->index->shards[i];
        struct mem_lists *found = i == 0 ? out : &searcher->found;
        if (!index_searcher_run_shard(searcher, i, batch, options, found, error)) {
            return false;
        }
        if (options->positions && !text_map_locate(&shard->map, found->mems, found->count, error)) {
            return error_prefix(error, "%s", shard->path);
        }
        if (i > 0 && !merge(searcher, out, error)) {
            return false;
        }
    }
    return true;
}

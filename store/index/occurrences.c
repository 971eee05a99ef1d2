#include "store/index/occurrences.h"

#include "core/base/minmax.h"
#include "store/index/loaded.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

bool index_info_choose_min_length(const struct index_info *info, uint32_t *min_length, struct error *error) {
    static const uint32_t defaults[ALPHABET_COUNT] = {31, 10, 20};
    const char *strands = info->both_strands ? " --both-strands" : "";
    if (!*min_length) {
        *min_length = max_u64(defaults[info->alphabet], info->occurrences);
    }
    if (!info->occurrences) {
        return error_set(error, ENOENT,
                         "%s does not record every occurrence; to add them, run 'msfs build --occurrences %" PRIu32
                         "%s' on it or on its inputs",
                         info->path, *min_length, strands);
    }
    return *min_length >= info->occurrences ||
           error_set(error, ENOENT,
                     "%s records the occurrences of matches of %" PRIu32 " or more; for a min-length of %" PRIu32
                     ", run 'msfs build --occurrences %" PRIu32 "%s' on it or on its inputs",
                     info->path, info->occurrences, *min_length, *min_length, strands);
}

static bool load_prefixed(const struct container *container, const char *prefix, unsigned threads,
                          struct sections *sections, struct error *error) {
    bool done = true;
    for (size_t i = 0; done && i < container->table->header.count; i++) {
        const struct container_entry *entry = &container->table->entries[i];
        done = strncmp(entry->name, prefix, strlen(prefix)) != 0 || sections_find(sections, entry->name) ||
               container_load(container, &entry, 1, threads, sections, error);
    }
    return done;
}

static bool open_phi(const struct index *index, struct shard *shard, const struct container *container,
                     struct error *error) {
    struct sections links = {0};
    bool done = load_prefixed(container, "rlz.", index->threads, &shard->sections, error) &&
                load_prefixed(container, PHI_PREFIX, index->threads, &links, error) &&
                phi_open(&shard->phi, &shard->sections, &links, &shard->shape, error) &&
                (shard->phi.min_length <= index->info->occurrences ||
                 section_damaged(error, PHI_MIN_LENGTH, DISAGREES_WITH_META));
    sections_free(&links);
    if (!done) {
        phi_close(&shard->phi);
    }
    return done;
}

static bool load_shard(const struct index *index, struct shard *shard, struct error *error) {
    struct container container;
    bool opened = container_open(&container, shard->real_path ? shard->real_path : shard->path, error);
    bool same = opened && container.table->header.checksum == shard->checksum;
    if (!same && (opened || error->code == ENOENT)) {
        error_format(error, ESTALE, "the file has been replaced or removed since the index was opened; open it again");
    }
    bool done = same && open_phi(index, shard, &container, error);
    if (opened) {
        container_close(&container);
    }
    return done || error_prefix(error, "%s", shard->path);
}

bool index_load_occurrences(const struct index *index, struct error *error) {
    pthread_mutex_t *lock = (pthread_mutex_t *)&index->loading;
    bool done = true;
    pthread_mutex_lock(lock);
    for (struct shard *shard = index->shards; done && shard < index->shards + index->info->shards; shard++) {
        done = shard->phi.min_length || load_shard(index, shard, error);
    }
    pthread_mutex_unlock(lock);
    return done;
}

const struct phi *index_get_phi(const struct index *index, size_t shard) {
    return &index->shards[shard].phi;
}

size_t index_to_shard(const struct index *index, struct mem *mem) {
    uint64_t coordinate = mem->position & ~MEM_REVERSE;
    const struct shard *shard = index->shards;
    while (coordinate >= catalog_start(&index->catalog, shard->records_end)) {
        shard++;
    }
    const struct text_map *map = &shard->map;
    uint64_t segment = count_up_to(map->segment_coordinates, map->segments.count, coordinate) - 1;
    mem->position += map->segments.values[segment] - map->segment_coordinates[segment];
    return shard - index->shards;
}

bool index_from_shard(const struct index *index, size_t shard, struct mem *mems, size_t count, struct error *error) {
    return text_map_locate(&index->shards[shard].map, mems, count, error) ||
           error_prefix(error, "%s", index->shards[shard].path);
}

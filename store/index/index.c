#include "store/index/index.h"

#include "core/base/workers.h"
#include "core/engines/engines.h"
#include "store/index/format/stored_text.h"
#include "store/index/loaded.h"
#include "store/index/occurrences.h"
#include "store/index/records/names.h"

#include <stdlib.h>
#include <string.h>

static bool load_engine(struct shard *shard, enum engine_id id, const struct text_shape *shape,
                        const struct container *container, unsigned threads, struct error *error) {
    const struct container_table *table = container->table;
    const struct container_entry **used = (const struct container_entry **)calloc(table->header.count, sizeof *used);
    if (!used) {
        return error_memory(error);
    }
    size_t count = 0;
    for (size_t i = 0; i < table->header.count; i++) {
        if (engine_uses_section(id, table->entries[i].name)) {
            used[count++] = &table->entries[i];
        }
    }
    if (container_load(container, used, count, threads, &shard->sections, error)) {
        const struct engine *engine = engine_get(id);
        shard->text = (struct text_source){engine, engine->open(&shard->sections, shape, error), shape->alphabet};
    }
    free((void *)used);
    return shard->text.index;
}

static bool load_text(struct shard *shard, const struct container *container, unsigned threads, struct error *error) {
    struct stored_text text = {0};
    bool done = stored_text_load(&text, container, &shard->shape, threads, error);
    shard->sections = text.sections;
    shard->text = text.source;
    return done;
}

static bool load_records(struct index *index, struct shard *shard, struct namer *namer, const struct manifest *manifest,
                         const struct container *container, struct error *error) {
    uint64_t *starts = index->catalog.starts.values + index->catalog.records;
    struct text_map *map = index->parts & (INDEX_ENGINE | INDEX_TEXT) ? &shard->map : NULL;
    bool done =
        namer_add_shard(namer, manifest, container, error) && text_map_read(map, starts, manifest, container, error);
    shard->records_end = index->catalog.records;
    return done;
}

static bool load_shard(struct index *index, struct shard *shard, struct namer *namer, const struct shard_file *file,
                       unsigned threads, struct error *error) {
    shard->path = strdup(file->path);
    shard->real_path = realpath(file->path, NULL);
    shard->checksum = file->table->header.checksum;
    shard->shape = file->manifest.shape;
    struct container container;
    if (!(shard->path ? shard_file_open(file, &container, error) : error_memory(error))) {
        return false;
    }
    container.mapped = index->parts & INDEX_MAPPED;
    bool done =
        (!(index->parts & INDEX_CATALOG) || load_records(index, shard, namer, &file->manifest, &container, error)) &&
        (!(index->parts & INDEX_TEXT) || load_text(shard, &container, threads, error)) &&
        (!(index->parts & INDEX_ENGINE) ||
         load_engine(shard, index->engine, &file->manifest.shape, &container, threads, error));
    container_close(&container);
    return done;
}

static bool load_shards(struct index *index, const struct shard_files *files, unsigned threads, struct error *error) {
    struct catalog *catalog = &index->catalog;
    struct namer namer = {0};
    bool done = true;
    if (index->parts & INDEX_CATALOG) {
        catalog->starts.count = index->info->records;
        catalog->starts.values = large_alloc(catalog->starts.count + 1, sizeof *catalog->starts.values, error);
        done = catalog->starts.values && namer_init(&namer, catalog, catalog->starts.count, error);
    }
    for (size_t i = 0; done && i < files->count; i++) {
        done = load_shard(index, &index->shards[i], &namer, &files->items[i], threads, error) ||
               error_prefix(error, "%s", files->items[i].path);
    }
    namer_free(&namer);
    return done && (!(index->parts & INDEX_CATALOG) || locator_prepare(&catalog->starts, error));
}

void *index_load(const char *path, const struct shard_files *files, const void *context, struct error *error) {
    const struct index_open_options *options = context;
    struct index *index = calloc(1, sizeof *index);
    if (!index) {
        error_out_of_memory(error);
        return NULL;
    }
    index->parts = options->parts;
    index->threads = options->threads;
    pthread_mutex_init(&index->loading, NULL);
    index->shards = calloc(files->count, sizeof *index->shards);
    index->info = index->shards ? shard_files_describe(path, files, error) : NULL;
    if ((index->shards || error_memory(error)) && index->info &&
        (!(index->parts & INDEX_ENGINE) ||
         index_info_choose_engine(index->info, options->engine, &index->engine, error)) &&
        load_shards(index, files, options->threads, error) &&
        (!(index->parts & INDEX_OCCURRENCES) || !index->info->occurrences || index_load_occurrences(index, error))) {
        return index;
    }
    index_close(index);
    return NULL;
}

struct index *index_open(const char *path, const struct index_open_options *options, struct error *error) {
    return shard_files_read(path, index_load, options, error);
}

void index_close(struct index *index) {
    if (!index) {
        return;
    }
    for (size_t i = 0; index->info && i < index->info->shards; i++) {
        struct shard *shard = &index->shards[i];
        if (shard->text.index) {
            shard->text.engine->close(shard->text.index);
        }
        sections_free(&shard->sections);
        text_map_free(&shard->map);
        phi_close(&shard->phi);
        free(shard->real_path);
        free(shard->path);
    }
    pthread_mutex_destroy(&index->loading);
    locator_free(&index->catalog.starts);
    free(index->catalog.headers);
    free(index->catalog.header_starts);
    free(index->catalog.name_sizes);
    free(index->shards);
    index_info_free(index->info);
    free(index);
}

const struct index_info *index_get_info(const struct index *index) {
    return index->info;
}

const struct catalog *index_get_catalog(const struct index *index) {
    return index->parts & INDEX_CATALOG ? &index->catalog : NULL;
}

enum engine_id index_get_engine(const struct index *index) {
    return index->engine;
}

void index_extract(const struct index *index, uint64_t record, uint64_t from, size_t count, uint8_t *out) {
    const struct shard *shard = index->shards;
    while (record >= shard->records_end) {
        shard++;
    }
    text_map_extract(&shard->map, &shard->text, catalog_start(&index->catalog, record) + from, count, out);
}

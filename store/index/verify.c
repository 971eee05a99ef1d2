#include "core/base/minmax.h"
#include "core/engines/engines.h"
#include "store/index/index.h"
#include "store/index/loaded.h"
#include "store/index/occurrences.h"

#include <errno.h>
#include <xxhash.h>

enum {
    CODES_AT_ONCE = 16384
};

static bool check_checksums(const struct shard_file *file, const struct progress *progress, struct error *error) {
    struct container container;
    if (!shard_file_open(file, &container, error)) {
        return false;
    }
    const struct container_table *table = container.table;
    bool done = true;
    for (size_t i = 0; done && i < table->header.count; i++) {
        progress_report(progress, "checking checksums", table->entries[i].offset, table->header.file_size);
        done = container_check(&container, &table->entries[i], error);
    }
    container_close(&container);
    return done;
}

/* Check that the engine's text has its breaks just where the records say, and hash it. */
static bool check_text(const struct shard *shard, const struct progress *progress, uint64_t *hash) {
    const struct locator *segments = &shard->map.segments;
    const uint64_t *next_start = segments->values + 1;
    uint64_t length = segments->values[segments->count];
    unsigned size = alphabet_size(shard->text.alphabet);
    for (uint64_t at = 0; at < length; at += CODES_AT_ONCE) {
        progress_report(progress, "checking the text", at, length);
        uint16_t codes[CODES_AT_ONCE];
        size_t count = min_u64(length - at, CODES_AT_ONCE);
        shard->text.engine->extract(shard->text.index, at, count, codes);
        *hash = XXH3_64bits_withSeed(codes, count * sizeof *codes, *hash);
        unsigned breaks = 0;
        for (size_t i = 0; i < count; i++) {
            breaks += codes[i] >= size;
        }
        for (; next_start <= segments->values + segments->count && *next_start <= at + count; next_start++) {
            if (codes[*next_start - 1 - at] != BREAK) {
                return false;
            }
            breaks--;
        }
        if (breaks > 0) {
            return false;
        }
    }
    return true;
}

static bool check_engine(struct shard_file *file, enum engine_id id, const struct progress *progress, uint64_t *hash,
                         struct error *error) {
    progress_report(progress, "checking an engine", 0, 0);
    const struct shard_files alone = {.items = file, .count = 1};
    struct index *index = index_load(file->path, &alone, &(struct index_open_options){INDEX_ALL, id, 1}, error);
    if (!index) {
        return false;
    }
    const struct shard *shard = index->shards;
    bool done = shard->text.engine->verify(shard->text.index, error) &&
                (check_text(shard, progress, hash) ||
                 error_set(error, EBADMSG, "the text of engine %s is damaged: it does not agree with section %s",
                           engine_name(id), SECTION_RECORDS));
    done = done || error_prefix(error, "%s", file->path);
    if (done && id == ENGINE_SUFFIXIENT &&
        (file->manifest.occurrences || container_find(file->table, PHI_MIN_LENGTH))) {
        progress_report(progress, "checking the occurrences", 0, 0);
        done = index_load_occurrences(index, error) &&
               (phi_verify(&shard->phi, error) || error_prefix(error, "%s", file->path));
    }
    index_close(index);
    return done;
}

static bool check_shard(struct shard_file *file, const struct progress *progress, struct error *error) {
    if (!check_checksums(file, progress, error)) {
        return error_prefix(error, "%s", file->path);
    }
    uint64_t hashes[ENGINE_COUNT] = {0};
    unsigned engines = file->manifest.engines;
    for (int id = 0; id < ENGINE_COUNT; id++) {
        if (!(engines >> id & 1)) {
            continue;
        }
        if (!check_engine(file, id, progress, &hashes[id], error)) {
            return false;
        }
        enum engine_id first = __builtin_ctz(engines);
        if (hashes[id] != hashes[first]) {
            return error_set(error, EBADMSG, "%s: the index is damaged: engines %s and %s hold different texts",
                             file->path, engine_name(first), engine_name(id));
        }
    }
    return true;
}

static void *check_index(const char *path, const struct shard_files *files, const void *progress, struct error *error) {
    struct index_info *info = shard_files_describe(path, files, error);
    enum engine_id engine;
    bool done = info && index_info_choose_engine(info, ENGINE_FASTEST, &engine, error);
    for (size_t i = 0; done && i < files->count; i++) {
        done = check_shard(&files->items[i], progress, error);
    }
    if (!done) {
        index_info_free(info);
        return NULL;
    }
    return info;
}

bool index_verify(const char *path, const struct progress *progress, struct error *error) {
    struct index_info *info = shard_files_read(path, check_index, progress ? progress : &(struct progress){0}, error);
    bool done = info;
    index_info_free(info);
    return done;
}

#include "store/index/info.h"

#include "core/base/minmax.h"
#include "core/engines/engines.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool add_sections(struct index_info *info, size_t *capacity, const struct container_table *table,
                         struct error *error) {
    for (size_t i = 0; i < table->header.count; i++) {
        const struct container_entry *entry = &table->entries[i];
        enum layout layout = layout_of_section(entry->name);
        info->layouts |= (layout != LAYOUT_DEFAULT) << layout;
        size_t at = 0;
        while (at < info->section_count && strcmp(info->sections[at].name, entry->name) != 0) {
            at++;
        }
        if (at == info->section_count) {
            if (!array_reserve(info->sections, *capacity, at + 1, error)) {
                return false;
            }
            info->sections[info->section_count++].bytes = 0;
            memcpy(info->sections[at].name, entry->name, sizeof entry->name);
        }
        info->sections[at].bytes += entry->stored_size;
    }
    return true;
}

static bool add_inputs(struct index_info *info, size_t *capacity, const struct manifest *manifest,
                       struct error *error) {
    for (size_t i = 0; i < manifest->input_count; i++) {
        const char *path = manifest->inputs[i].path;
        bool spans_shards = i == 0 && info->input_count > 0 && strcmp(info->inputs[info->input_count - 1], path) == 0;
        if (spans_shards) {
            info->input_records[info->input_count - 1] += manifest->inputs[i].records;
            continue;
        }
        size_t same_capacity = *capacity;
        if (!array_reserve(info->inputs, *capacity, info->input_count + 1, error) ||
            !array_reserve(info->input_records, same_capacity, info->input_count + 1, error)) {
            return false;
        }
        info->input_records[info->input_count] = manifest->inputs[i].records;
        info->inputs[info->input_count] = strdup(path);
        if (!info->inputs[info->input_count++]) {
            return error_memory(error);
        }
    }
    return true;
}

static void add_totals(struct index_info *info, const struct shard_file *file) {
    info->length += file->manifest.length;
    info->records += file->manifest.records;
    info->engines &= file->manifest.engines;
    info->occurrences =
        info->occurrences && file->manifest.occurrences ? max_u64(info->occurrences, file->manifest.occurrences) : 0;
    info->bytes += file->table->header.file_size;
    info->format = max_u64(info->format, file->table->header.version);
    struct timespec modified = file->status.st_mtim;
    if (modified.tv_sec > info->modified.tv_sec ||
        (modified.tv_sec == info->modified.tv_sec && modified.tv_nsec > info->modified.tv_nsec)) {
        info->modified = modified;
    }
}

struct index_info *shard_files_describe(const char *path, const struct shard_files *files, struct error *error) {
    struct index_info *info = malloc(sizeof *info);
    if (!info) {
        error_out_of_memory(error);
        return NULL;
    }
    const struct manifest *first = &files->items[0].manifest;
    *info = (struct index_info){
        .path = strdup(path),
        .identity = files->identity,
        .alphabet = first->shape.alphabet,
        .both_strands = first->shape.both_strands,
        .engines = first->engines,
        .occurrences = first->occurrences,
        .shards = files->count,
        .measures = files->count == 1 ? first->measures : (struct measures){0},
    };
    size_t section_capacity = 0;
    size_t input_capacity = 0;
    bool done = info->path || error_memory(error);
    for (size_t i = 0; done && i < files->count; i++) {
        add_totals(info, &files->items[i]);
        done = add_sections(info, &section_capacity, files->items[i].table, error) &&
               add_inputs(info, &input_capacity, &files->items[i].manifest, error);
    }
    if (!done) {
        index_info_free(info);
        return NULL;
    }
    return info;
}

static void *describe(const char *path, const struct shard_files *files, const void *context, struct error *error) {
    (void)context;
    return shard_files_describe(path, files, error);
}

struct index_info *index_info_read(const char *path, struct error *error) {
    return shard_files_read(path, describe, NULL, error);
}

void index_info_free(struct index_info *info) {
    if (!info) {
        return;
    }
    for (size_t i = 0; i < info->input_count; i++) {
        free(info->inputs[i]);
    }
    free((void *)info->inputs);
    free(info->input_records);
    free(info->sections);
    free(info->path);
    free(info);
}

const char *format_engines(unsigned engines, char out[ENGINES_TEXT_SIZE]) {
    int size = 0;
    out[0] = '\0';
    for (int id = 0; id < ENGINE_COUNT; id++) {
        if (engines >> id & 1) {
            size += snprintf(out + size, ENGINES_TEXT_SIZE - size, "%s%s", size ? "," : "", engine_name(id));
        }
    }
    return out;
}

bool index_info_choose_engine(const struct index_info *info, enum engine_id wanted, enum engine_id *engine,
                              struct error *error) {
    if (info->engines == 0) {
        return error_set(error, ENOENT, "%s: %s", info->path,
                         info->shards > 1 ? "its shards have no engine in common; build them all with the same --engine"
                                          : "this msfs knows none of the index's engines; use a newer msfs");
    }
    *engine = wanted == ENGINE_FASTEST ? (enum engine_id)__builtin_ctz(info->engines) : wanted;
    if (info->engines >> *engine & 1) {
        return true;
    }
    char present[ENGINES_TEXT_SIZE];
    char needed[ENGINES_TEXT_SIZE];
    return error_set(
        error, ENOENT, "%s has no engine %s, only %s; to add it, run 'msfs build --engine %s%s' on its inputs",
        info->path, engine_name(*engine), format_engines(info->engines, present),
        format_engines(info->engines | 1U << *engine, needed), info->both_strands ? " --both-strands" : "");
}

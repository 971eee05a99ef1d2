/* What an open index is made of, for the files of this directory alone. */
#pragma once

#include "core/occurrences/phi.h"
#include "store/index/format/text_map.h"
#include "store/index/open_options.h"
#include "store/index/records/catalog.h"
#include "store/index/shards.h"

#include <pthread.h>

/** Zeroed, it is empty. */
struct shard {
    char *path;
    struct sections sections;
    struct text_source text;
    struct text_map map;
    /** The records of this shard and all before it. */
    uint64_t records_end;

    /* For index_load_occurrences, which fills in `phi`: how to find the same file again. The path may be NULL. */
    char *real_path;
    uint64_t checksum;
    struct text_shape shape;
    struct phi phi;
};

struct index {
    struct index_info *info;
    enum index_parts parts;
    enum engine_id engine;
    /** info->shards of them. */
    struct shard *shards;
    struct catalog catalog;
    unsigned threads;
    /** Held by index_load_occurrences. */
    pthread_mutex_t loading;
};

/** As index_open, from files that are surveyed already. A shard_files_reader, whose context is the options. */
void *index_load(const char *path, const struct shard_files *files, const void *context, struct error *error);

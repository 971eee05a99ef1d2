/* What an index file, or a directory of shards, says of itself. Reading it touches no large section. */
#pragma once

#include "core/base/buffer.h"
#include "core/engine.h"
#include "store/index/shards.h"

#include <time.h>

/** Stands for the fastest engine that an index has. */
#define ENGINE_FASTEST ENGINE_COUNT

struct index_section_size {
    char name[SECTION_NAME_SIZE];
    /** On disk, in all shards together. */
    uint64_t bytes;
};

/** Constant once it is read, so threads may share it. */
struct index_info {
    /** As it was given. */
    char *path;
    /** What index_identity gives for the files that were read. */
    uint64_t identity;
    /** Of the newest shard. */
    struct timespec modified;

    uint64_t length;
    uint64_t records;
    enum alphabet alphabet;
    bool both_strands;
    /** Those that all shards have, as a mask of 1 << id. */
    unsigned engines;
    /** Those that any shard has, as a mask of 1 << layout. */
    unsigned layouts;
    uint64_t bytes;
    /** The newest of any shard. */
    unsigned format;
    size_t shards;
    struct measures measures;
    /** The least length of a match whose occurrences all shards record, or 0. */
    uint32_t occurrences;

    struct index_section_size *sections;
    size_t section_count;
    /** The paths of the files that gave records, as the build was given them. */
    char **inputs;
    /** How many records each gave. */
    uint64_t *input_records;
    size_t input_count;
};

/** Errors name the file, as do those of everything else in store/index. No file stays open. */
struct index_info *index_info_read(const char *path, struct error *error);

/** The description of what a shard_files_reader is given; free it with index_info_free. */
struct index_info *shard_files_describe(const char *path, const struct shard_files *files, struct error *error);

void index_info_free(struct index_info *info);

/** Resolve ENGINE_FASTEST. A missing engine is ENOENT, with those that the index has and the command that builds it. */
bool index_info_choose_engine(const struct index_info *info, enum engine_id wanted, enum engine_id *engine,
                              struct error *error);

enum {
    ENGINES_TEXT_SIZE = 16 * ENGINE_COUNT
};

/** Write a mask of engines as --engine takes it. Returns `out`. */
const char *format_engines(unsigned engines, char out[ENGINES_TEXT_SIZE]);

/** Append the description for people. */
bool index_info_text(const struct index_info *info, struct buffer *out, struct error *error);

/** Append info.json. */
bool index_info_json(const struct index_info *info, struct buffer *out, struct error *error);

/** The name of the index's key `number`, counting from 0, or NULL after its last. These are the files of meta/. */
const char *index_info_key(const struct index_info *info, size_t number);

/** Append a key's value and a newline. ENOENT if the index has no such key. */
bool index_info_value(const struct index_info *info, const char *key, struct buffer *out, struct error *error);

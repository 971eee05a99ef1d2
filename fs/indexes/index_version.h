/* An index's files as they were at one time, and what has been loaded from them. It lives while current or in use. */
#pragma once

#include "fs/base/task.h"
#include "fs/indexes/record_paths.h"
#include "store/index/fasta.h"
#include "store/query/pipeline.h"

/** What can be loaded. The values below ENGINE_COUNT are the engines. */
enum loaded_part_id {
    /** The records' names and sizes. */
    PART_CATALOG = ENGINE_COUNT,
    /** The means to read the text. */
    PART_TEXT,
    PART_COUNT,
};

/** Once its task is done, a part is constant, and needs no lock. PART_TEXT stays only while it has readers. */
struct loaded_part {
    struct task task;
    struct index *index;
    /** Whether `index` is the fastest engine's, which has all that the other two parts need. */
    bool borrowed;
    /** Of an engine. */
    struct query_pool *pool;
    /** Of the other two, for dna and protein. */
    struct fasta_layout *layout;
    /** Of PART_CATALOG, for bytes. */
    struct record_paths *paths;
};

struct index_version {
    unsigned references;
    uint64_t serial;
    uint64_t identity;
    struct timespec modified;
    /** NULL if the index cannot even be described, and then `failure` says why. */
    struct index_info *info;
    struct failure failure;
    /** The fastest engine that it has. */
    enum engine_id engine;
    struct loaded_part parts[PART_COUNT];
    /** The open files that read from PART_TEXT. */
    unsigned text_readers;
};

/** Describe the index, which is cheap. A damaged one gives a version too. NULL for want of memory. Unlocks. */
struct index_version *index_version_read(struct fs *fs, const char *path, uint64_t identity);

/** A version that only fails, with this error. NULL for want of memory. */
struct index_version *index_version_damaged(struct fs *fs, uint64_t identity, const struct error *error);

static inline struct index_version *index_version_ref(struct index_version *index_version) {
    index_version->references++;
    return index_version;
}

/** Takes NULL. */
void index_version_unref(struct index_version *index_version);

/** Whether the index is known not to have an engine, which may be ENGINE_FASTEST. */
static inline bool index_version_lacks(const struct index_version *index_version, enum engine_id engine) {
    return engine != ENGINE_FASTEST && index_version->info && !(index_version->info->engines & 1U << engine);
}

/** Load a part, unless that is done. Damage is EIO, and files that have changed since are ESTALE. Unlocks. */
bool index_version_load(struct index_version *index_version, int part, struct wait_limit limit, struct error *error);

/** Unload PART_TEXT if nobody uses it and the fastest engine has a copy of its own, or is loading one. */
void index_version_drop_spare_text(struct index_version *index_version);

/** Why the index does not work, as far as is known yet, or NULL. */
const char *index_version_error(const struct index_version *index_version);

/* One state of an index's files, and what has been loaded from them. It lives while it is current or in use. */
#pragma once

#include "fs/record_paths.h"
#include "fs/task.h"
#include "store/index/fasta.h"
#include "store/query/query.h"

/** What can be loaded. The values below ENGINE_COUNT are the engines. */
enum part_id {
    /** The records' names and sizes. */
    PART_CATALOG = ENGINE_COUNT,
    /** The means to read the text, which come from the fastest engine. */
    PART_TEXT,
    PART_COUNT,
};

/** Once its task is done, a part is constant, and needs no lock. */
struct part {
    struct task task;
    struct index *index;
    /** Of an engine. */
    struct query_pool *pool;
    /** Of the other two, for dna and protein. */
    struct fasta_layout *layout;
    /** Of PART_CATALOG, for bytes. */
    struct record_paths *paths;
};

struct edition {
    unsigned references;
    uint64_t serial;
    uint64_t identity;
    struct timespec modified;
    /** NULL if the index cannot even be described, and then `failure` says why. */
    struct index_info *info;
    struct failure failure;
    /** The fastest engine that it has. */
    enum engine_id engine;
    struct part parts[PART_COUNT];
};

/** Describe the index, which is cheap. One that is damaged is an edition too. NULL for want of memory. Unlocks. */
struct edition *edition_read(struct fs *fs, const char *path, uint64_t identity);

static inline struct edition *edition_ref(struct edition *edition) {
    edition->references++;
    return edition;
}

/** Takes NULL. */
void edition_unref(struct edition *edition);

/** Whether the index is known not to have an engine, which may be ENGINE_FASTEST. */
static inline bool edition_lacks(const struct edition *edition, enum engine_id engine) {
    return engine != ENGINE_FASTEST && edition->info && !(edition->info->engines & 1U << engine);
}

/** Load a part, unless that is done. Damage is EIO, and files that have changed since are ESTALE. Unlocks. */
bool edition_load(struct edition *edition, int part, struct patience patience, struct error *error);

/** Why the index does not work, as far as is known yet, or NULL. */
const char *edition_trouble(const struct edition *edition);

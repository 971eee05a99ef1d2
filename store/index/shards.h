/* The files that make up an index: the one that its path names, or those in that directory. */
#pragma once

#include "store/index/format/manifest.h"

#define INDEX_SUFFIX ".msx"

/** Whether a directory entry's name is that of an index or a shard: *.msx, and not hidden as a build's files are. */
bool index_name_matches(const char *name);

/** A number that changes when the file, or any shard, is added, removed, replaced or written to. It opens no file. */
bool index_identity(const char *path, uint64_t *identity, struct error *error);

struct shard_file {
    char *path;
    /** When it was listed. */
    struct stat status;
    /* Once it is surveyed. */
    struct container_table *table;
    struct manifest manifest;
};

/** Zeroed, it is empty. */
struct shard_files {
    struct shard_file *items;
    size_t count;
    size_t capacity;
    uint64_t identity;
};

/** List the files in the order of the shards, without opening any. A directory may have none. */
bool shard_files_list(struct shard_files *files, const char *path, struct error *error);

void shard_files_free(struct shard_files *files);

/** Open a listed file. ESTALE if it is no longer the one that was listed. The error leaves its name to the caller. */
bool shard_file_open(const struct shard_file *file, struct container *container, struct error *error);

/** Read a listed file's table and manifest. */
bool shard_file_survey(struct shard_file *file, struct error *error);

/** Check that a text of this shape, which messages call `name`, can be in one index with a surveyed file. */
bool shard_file_agrees(const struct shard_file *file, const char *name, const struct text_shape *shape,
                       struct error *error);

/** List and survey the files, and check that there are some and that they agree. Free them even after a failure. */
bool shard_files_survey(struct shard_files *files, const char *path, struct error *error);

/** Takes at least one file, all surveyed and in agreement. Returns what it made of them, or NULL. */
typedef void *shard_files_reader(const char *path, const struct shard_files *files, const void *context,
                                 struct error *error);

/** Survey an index and pass it to `read`. If that fails while the index is being replaced, start again. */
void *shard_files_read(const char *path, shard_files_reader *read, const void *context, struct error *error);

/* A directory in the mount's root: an index's name, and what goes with the name from one version to the next. */
#pragma once

#include "fs/indexes/index_version.h"
#include "fs/queries/callers.h"

/** It lasts as long as the mount, even if its index is removed. */
struct mounted_index {
    char *name;
    char *path;
    struct fs *fs;
    /** As of the last mounted_index_refresh. NULL while there is no such index. */
    struct index_version *current;

    struct map unnamed;
    struct callers callers;

    /** Call named_load before using these. */
    struct map named;
    bool named_loaded;
    /** The named queries' directory on disk, or -1 until there is one. */
    int directory;
    struct timespec named_modified;
};

/** The length of an index's name within that of its file. */
size_t mounted_index_name_length(const char *file_name);

/** Find and refresh an index that exists. Unlocks. */
int mounted_index_find(struct fs *fs, const char *name, struct mounted_index **mounted);

/** Bring `current` up to date with the files, at the cost of a stat for each. ENOENT if it is NULL. Unlocks. */
int mounted_index_refresh(struct mounted_index *mounted);

/** Call `visit` with the name of each index in the source, until it returns an errno. It needs no lock. */
int mounted_index_scan(const struct fs *fs, int (*visit)(void *context, const char *name), void *context);

/** Its queries must be gone. */
void mounted_index_free(struct mounted_index *mounted);

/* A directory in the mount's root: an index's name, and what goes with the name from one index version to the next. */
#pragma once

#include "fs/queries/callers.h"
#include "fs/results/index_version.h"

/** It lasts as long as the mount, even if its index is removed. */
struct volume {
    char *name;
    char *path;
    struct fs *fs;
    /** As of the last volume_refresh. NULL while there is no such index. */
    struct index_version *index_version;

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
size_t volume_name_length(const char *file_name);

/** Find and refresh the volume of an index that exists. Unlocks. */
int volume_find(struct fs *fs, const char *name, struct volume **volume);

/** Bring volume->index version up to date with the files, at the cost of a stat for each. ENOENT if it is NULL.
 * Unlocks. */
int volume_refresh(struct volume *volume);

/** Call `visit` with the name of each index in the source, until it returns an errno. It needs no lock. */
int volume_scan(const struct fs *fs, int (*visit)(void *context, const char *name), void *context);

/** Its queries must be gone. */
void volume_free(struct volume *volume);

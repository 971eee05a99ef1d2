/* The bytes of one version of a query, which a search reads whatever happens to the query meanwhile. */
#pragma once

#include "store/cache/spool.h"
#include "store/input/stream/source.h"

/** Counts a named query and the snapshots of its file. While there are any, the query must not write over it. */
struct file_users {
    unsigned count;
};

/** It starts with one user. NULL for want of memory. */
struct file_users *file_users_new(void);

/** The last one to leave frees it. Takes NULL. */
void file_users_leave(struct file_users *users);

/** It has a spool or a file. Zeroed, it has neither. */
struct snapshot {
    uint64_t size;
    struct spool_reader spool;
    struct file_users *file_users;
    int file;
    uint64_t file_start;
    uint64_t offset;
};

/** ESTALE if the spool has been dropped. */
bool snapshot_of_spool(struct snapshot *snapshot, struct spool *spool, uint64_t size, struct error *error);

/** It takes over the descriptor, and joins its users. */
void snapshot_of_file(struct snapshot *snapshot, int file, uint64_t start, uint64_t size, struct file_users *users);

/** The bytes from their start. They are read without the lock, by one source at a time. */
struct source snapshot_source(struct snapshot *snapshot);

void snapshot_release(struct snapshot *snapshot);

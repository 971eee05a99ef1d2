#include "fs/results/snapshot.h"

#include "core/base/minmax.h"
#include "store/system/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct file_users *file_users_new(void) {
    struct file_users *users = malloc(sizeof *users);
    if (users) {
        users->count = 1;
    }
    return users;
}

void file_users_leave(struct file_users *users) {
    if (users && --users->count == 0) {
        free(users);
    }
}

bool snapshot_of_spool(struct snapshot *snapshot, struct spool *spool, uint64_t size, struct error *error) {
    if (!cache_pin(spool_entry(spool))) {
        return error_set(error, ESTALE, "the query has been dropped from the cache");
    }
    *snapshot = (struct snapshot){.size = size, .spool.spool = spool_ref(spool)};
    return true;
}

void snapshot_of_file(struct snapshot *snapshot, int file, uint64_t start, uint64_t size, struct file_users *users) {
    users->count++;
    *snapshot = (struct snapshot){.size = size, .file_users = users, .file = file, .file_start = start};
}

static ssize_t read_spool(void *context, void *out, size_t size, struct error *error) {
    return spool_read(context, out, size, error);
}

static ssize_t read_file(void *context, void *out, size_t size, struct error *error) {
    struct snapshot *snapshot = context;
    size = min_u64(size, snapshot->size - snapshot->offset);
    ssize_t got = read_fully_at(snapshot->file, out, size, snapshot->file_start + snapshot->offset);
    if (got != (ssize_t)size) {
        error_format(error, EIO, "cannot read the query in the state directory: %s",
                     got < 0 ? strerror(errno) : "it is cut short");
        return -1;
    }
    snapshot->offset += size;
    return got;
}

struct source snapshot_source(struct snapshot *snapshot) {
    struct spool_reader *reader = &snapshot->spool;
    if (reader->spool) {
        spool_reader_free(reader);
        *reader = (struct spool_reader){.spool = reader->spool, .left = snapshot->size};
        return source_callback(NULL, read_spool, reader);
    }
    snapshot->offset = 0;
    return source_callback(NULL, read_file, snapshot);
}

void snapshot_release(struct snapshot *snapshot) {
    if (snapshot->spool.spool) {
        cache_unpin(spool_entry(snapshot->spool.spool));
        spool_unref(snapshot->spool.spool);
        spool_reader_free(&snapshot->spool);
    } else if (snapshot->file_users) {
        close(snapshot->file);
        file_users_leave(snapshot->file_users);
    }
    *snapshot = (struct snapshot){0};
}

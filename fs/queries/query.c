#include "fs/queries/query.h"

#include "core/base/minmax.h"
#include "fs/results/result.h"
#include "store/system/files.h"
#include "store/system/numbers.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct query *query_add(struct volume *volume, struct map *map, const char *name,
                        const struct query_attributes *attributes) {
    struct query *query = malloc(sizeof *query);
    if (!query) {
        return NULL;
    }
    *query = (struct query){
        .name = strdup(name),
        .references = 1,
        .volume = volume,
        .version = ++volume->fs->serial,
        .attributes = *attributes,
        .file = -1,
    };
    if (!query->name || !map_insert(map, query)) {
        free(query->name);
        free(query);
        return NULL;
    }
    return query;
}

void query_unref(struct query *query) {
    if (query && --query->references == 0) {
        spool_unref(query->spool);
        free(query->fault_message);
        free(query);
    }
}

void query_remove(struct query *query, struct map *map) {
    if (map) {
        map_remove(map, query);
    }
    free(query->name);
    query->name = NULL;
    results_forget(query);
    query_unref(query);
}

void query_begin_change(struct query *query) {
    struct fs *fs = query->volume->fs;
    while (query->busy) {
        pthread_cond_wait(&fs->changed, &fs->lock);
    }
    query->busy = true;
}

void query_end_change(struct query *query) {
    query->busy = false;
    query->overwriting = false;
    pthread_cond_broadcast(&query->volume->fs->changed);
}

void query_changed(struct query *query, uint64_t size) {
    query->version = ++query->volume->fs->serial;
    query->size = size;
    query->attributes.modified = fs_now();
    results_forget(query);
}

void query_set_fault(struct query *query, const struct error *error) {
    free(query->fault_message);
    query->fault_message = error ? strdup(error->message) : NULL;
    query->attributes.fault = error ? error->code : 0;
    if (error) {
        query_changed(query, query->size);
    }
}

bool query_check_size(const struct query *query, uint64_t offset, uint64_t size, struct error *error) {
    uint64_t most = query->volume->fs->settings.max_query;
    char text[SIZE_TEXT_SIZE];
    return (offset <= most && size <= most - offset) ||
           error_set(error, EFBIG, "it is larger than max_query=%s", format_size(most, text));
}

bool snapshot_take(struct snapshot *snapshot, struct query *query, struct error *error) {
    int fault = query->attributes.fault;
    if (fault) {
        return error_set(error, fault, "the query was not written whole: %s",
                         query->fault_message ? query->fault_message : strerror(fault));
    }
    *snapshot = (struct snapshot){.size = query->size, .file = -1, .generation = query->generation};
    if (query->spool) {
        if (!cache_pin(spool_entry(query->spool))) {
            return error_set(error, ESTALE, "the query has been dropped from the cache");
        }
        snapshot->spool = (struct spool_reader){.spool = spool_ref(query->spool), .left = query->size};
    } else {
        snapshot->file = openat(query->volume->directory, query->name, O_RDONLY | O_CLOEXEC);
        if (snapshot->file < 0) {
            return error_set(error, EIO, "cannot open the query in the state directory: %s", strerror(errno));
        }
        query->snapshots++;
    }
    snapshot->query = query_ref(query);
    return true;
}

static ssize_t read_snapshot(void *context, void *out, size_t size, struct error *error) {
    struct snapshot *snapshot = context;
    if (snapshot->spool.spool) {
        return spool_read(&snapshot->spool, out, size, error);
    }
    size = min_u64(size, snapshot->size - snapshot->offset);
    ssize_t got = read_fully_at(snapshot->file, out, size, QUERY_FILE_HEADER_SIZE + snapshot->offset);
    if (got != (ssize_t)size) {
        error_format(error, EIO, "cannot read the query in the state directory: %s",
                     got < 0 ? strerror(errno) : "it is cut short");
        return -1;
    }
    snapshot->offset += size;
    return got;
}

struct source snapshot_source(struct snapshot *snapshot) {
    return source_callback(NULL, read_snapshot, snapshot);
}

void snapshot_release(struct snapshot *snapshot) {
    if (snapshot->spool.spool) {
        cache_unpin(spool_entry(snapshot->spool.spool));
        spool_unref(snapshot->spool.spool);
        spool_reader_free(&snapshot->spool);
    } else {
        close(snapshot->file);
        snapshot->query->snapshots -= snapshot->generation == snapshot->query->generation;
    }
    query_unref(snapshot->query);
    snapshot->query = NULL;
}

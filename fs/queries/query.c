#include "fs/queries/query.h"

#include "fs/results/search.h"
#include "store/system/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

struct query *query_add(struct mounted_index *mounted, struct map *map, const char *name,
                        const struct query_attributes *attributes) {
    struct query *query = malloc(sizeof *query);
    if (!query) {
        return NULL;
    }
    *query = (struct query){
        .name = strdup(name),
        .references = 1,
        .mounted = mounted,
        .version = ++mounted->fs->serial,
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
        file_users_leave(query->file_users);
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
    results_forget(&query->results);
    query_unref(query);
}

void query_begin_change(struct query *query) {
    struct fs *fs = query->mounted->fs;
    while (query->busy) {
        pthread_cond_wait(&fs->changed, &fs->lock);
    }
    query->busy = true;
}

void query_end_change(struct query *query) {
    query->busy = false;
    query->overwriting = false;
    pthread_cond_broadcast(&query->mounted->fs->changed);
}

void query_changed(struct query *query, uint64_t size) {
    query->version = ++query->mounted->fs->serial;
    query->size = size;
    query->attributes.modified = fs_now();
    results_forget(&query->results);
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
    uint64_t most = query->mounted->fs->settings.max_query;
    char text[SIZE_TEXT_SIZE];
    return (offset <= most && size <= most - offset) ||
           error_set(error, EFBIG, "it is larger than max_query=%s", format_size(most, text));
}

struct result *query_find_result(struct query *query, struct search_key key, bool retry) {
    return results_find(&query->results, query->mounted->current, key, retry);
}

static bool take_snapshot(struct query *query, struct snapshot *snapshot, struct error *error) {
    int fault = query->attributes.fault;
    if (fault) {
        return error_set(error, fault, "the query was not written whole: %s",
                         query->fault_message ? query->fault_message : strerror(fault));
    }
    if (query->spool) {
        return snapshot_of_spool(snapshot, query->spool, query->size, error);
    }
    if (!query->file_users && !(query->file_users = file_users_new())) {
        return error_memory(error);
    }
    int file = openat(query->mounted->directory, query->name, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return error_set(error, EIO, "cannot open the query in the state directory: %s", strerror(errno));
    }
    snapshot_of_file(snapshot, file, QUERY_FILE_HEADER_SIZE, query->size, query->file_users);
    return true;
}

struct result *query_add_result(struct query *query, struct search_key key) {
    struct result *result = search_new(query->mounted->fs, &query->results, query->mounted->current, key);
    struct error error;
    if (result && !take_snapshot(query, &result->snapshot, &error)) {
        search_refuse(result, &error);
    }
    return result;
}

#include "fs/queries/unnamed.h"

#include "fs/daemon/janitor.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /** How many queries stay when no link leads to them any more, for those who saved `readlink -f last`. */
    SUPERSEDED_KEPT = 1024,
    NAME_SIZE = 24,
};

static const char *name_of(uint64_t serial, char name[NAME_SIZE]) {
    snprintf(name, NAME_SIZE, "%0*" PRIu64, UNNAMED_NAME_LENGTH, serial);
    return name;
}

struct query *unnamed_find(struct volume *volume, const char *name) {
    struct query *query = map_find(&volume->unnamed, name);
    return query && !cache_dropped(spool_entry(query->spool)) ? query : NULL;
}

int unnamed_of_caller(struct volume *volume, const struct call *call, struct query **query) {
    uint64_t serial = 0;
    fs_unlock(call->fs);
    int code = callers_find(&volume->callers, call->uid, call->thread, &serial);
    fs_lock(call->fs);
    char name[NAME_SIZE];
    *query = serial ? unnamed_find(volume, name_of(serial, name)) : NULL;
    return serial && !*query ? ESTALE : code;
}

static void release_spool(struct spool *spool) {
    cache_unpin(spool_entry(spool));
    spool_unref(spool);
}

/** A new spool, pinned, with the first `size` bytes of a pinned one. Unlocks. */
static struct spool *copy_spool(struct fs *fs, struct spool *from, uint64_t size, struct error *error) {
    fs_unlock(fs);
    struct spool *spool = spool_new(fs->cache, error);
    if (spool && !spool_append_spool(spool, from, size, error)) {
        spool_unref(spool);
        spool = NULL;
    }
    fs_lock(fs);
    return spool;
}

/** What a new query starts with. */
struct beginning {
    struct spool *spool;
    uint64_t size;
    struct error fault;
};

/**
 * The first `>>` after a finished query goes on in the same spool, of which that query keeps its prefix. So a loop of
 * appends takes linear time. Unlocks.
 */
static int begin_from(struct query *last, struct beginning *beginning) {
    struct fs *fs = last->volume->fs;
    if (!cache_pin(spool_entry(last->spool))) {
        return ESTALE;
    }
    struct spool *spool = spool_ref(last->spool);
    beginning->size = last->size;
    if (last->attributes.fault) {
        error_format(&beginning->fault, last->attributes.fault, "%s", last->fault_message ? last->fault_message : "");
    }
    if (last->users == 0 && !last->continued) {
        last->continued = true;
        beginning->spool = spool;
        return 0;
    }
    struct error error;
    beginning->spool = copy_spool(fs, spool, beginning->size, &error);
    release_spool(spool);
    return beginning->spool ? 0 : error.code;
}

static int begin(struct volume *volume, const struct call *call, bool append, struct beginning *beginning) {
    struct query *last = NULL;
    int code = append ? unnamed_of_caller(volume, call, &last) : 0;
    if (code || last) {
        return code ? code : begin_from(last, beginning);
    }
    struct error error;
    beginning->spool = spool_new(call->fs->cache, &error);
    return beginning->spool ? 0 : error.code;
}

int unnamed_open(struct volume *volume, const struct call *call, bool append, struct query **opened) {
    struct beginning beginning = {0};
    int code = begin(volume, call, append, &beginning);
    if (code) {
        return code;
    }
    uint64_t serial = ++call->fs->serial;
    char name[NAME_SIZE];
    struct query_attributes attributes = {.uid = call->uid, .gid = call->gid, .mode = 0600, .modified = fs_now()};
    struct query *query = query_add(volume, &volume->unnamed, name_of(serial, name), &attributes);
    if (!query) {
        release_spool(beginning.spool);
        return ENOMEM;
    }
    query->serial = serial;
    query->spool = beginning.spool;
    query->size = beginning.size;
    query->users = 1;
    query_set_fault(query, beginning.fault.code ? &beginning.fault : NULL);
    *opened = query_ref(query);
    janitor_note_litter(call->fs);

    fs_unlock(call->fs);
    code = callers_note(&volume->callers, call->uid, call->thread, serial);
    fs_lock(call->fs);
    if (code) {
        unnamed_close(query);
    }
    return code;
}

void unnamed_close(struct query *query) {
    struct fs *fs = query->volume->fs;
    struct error error;
    fs_unlock(fs);
    bool flushed = spool_flush(query->spool, &error);
    fs_lock(fs);
    if (!flushed && !query->attributes.fault) {
        query_set_fault(query, &error);
    }
    query->users = 0;
    cache_unpin(spool_entry(query->spool));
    query_unref(query);
}

/** cp skips the holes of a sparse file, so a gap before `offset` is zeros. Unlocks. */
static bool extend(struct query *query, uint64_t offset, const void *bytes, size_t size, struct error *error) {
    if (offset < query->size) {
        return error_set(error, ESPIPE, "its writer went back over what it had written, which needs a named query");
    }
    if (!query_check_size(query, offset, size, error)) {
        return false;
    }
    uint64_t gap = offset - query->size;
    fs_unlock(query->volume->fs);
    bool appended = spool_append(query->spool, NULL, gap, error) && spool_append(query->spool, bytes, size, error);
    fs_lock(query->volume->fs);
    return appended;
}

static bool shrink(struct query *query, uint64_t size, struct error *error) {
    struct spool *spool = copy_spool(query->volume->fs, query->spool, size, error);
    if (spool) {
        release_spool(query->spool);
        query->spool = spool;
    }
    return spool != NULL;
}

/** Write, or with no bytes, set the size. */
static int change(struct query *query, uint64_t offset, const void *bytes, size_t size) {
    struct error error;
    query_begin_change(query);
    offset = offset == UNNAMED_AT_END ? query->size : offset;
    if (!query->attributes.fault) {
        if (!bytes && offset < query->size ? shrink(query, offset, &error)
                                           : extend(query, offset, bytes, size, &error)) {
            query_changed(query, offset + size);
        } else {
            query_set_fault(query, &error);
        }
    }
    query_end_change(query);
    return query->attributes.fault;
}

int unnamed_write(struct query *query, uint64_t offset, const void *bytes, size_t size) {
    return change(query, offset, bytes, size);
}

int unnamed_truncate(struct query *query, uint64_t size) {
    return change(query, size, NULL, 0);
}

void unnamed_sweep(struct volume *volume) {
    struct fs *fs = volume->fs;
    size_t count = 0;
    fs_unlock(fs);
    uint64_t *reachable = callers_sweep(&volume->callers, &count);
    fs_lock(fs);
    void **queries = reachable ? map_items(&volume->unnamed) : NULL;
    /* Newest first. Those noted since the list was made are among the newest, and so are safe. */
    size_t superseded = 0;
    for (size_t i = queries ? volume->unnamed.count : 0; i-- > 0;) {
        struct query *query = queries[i];
        bool wanted = query->users || bsearch(&query->serial, reachable, count, sizeof *reachable, map_compare_numbers);
        if (cache_dropped(spool_entry(query->spool)) || (!wanted && ++superseded > SUPERSEDED_KEPT)) {
            query_remove(query, &volume->unnamed);
        }
    }
    free(queries);
    free(reachable);
}

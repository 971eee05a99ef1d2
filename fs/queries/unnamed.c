#include "fs/queries/unnamed.h"

#include "core/base/minmax.h"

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

struct query *unnamed_find(struct mounted_index *mounted, const char *name) {
    struct query *query = map_find(&mounted->unnamed, name);
    return query && !cache_dropped(spool_entry(query->spool)) ? query : NULL;
}

int unnamed_of_caller(struct mounted_index *mounted, const struct request *request, struct query **query) {
    uint64_t serial = 0;
    fs_unlock(request->fs);
    int code = callers_find(&mounted->callers, request->uid, request->thread, &serial);
    fs_lock(request->fs);
    char name[NAME_SIZE];
    *query = serial ? unnamed_find(mounted, name_of(serial, name)) : NULL;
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
struct query_start {
    struct spool *spool;
    uint64_t size;
    struct error fault;
};

/**
 * The first `>>` after a finished query goes on in the same spool, of which that query keeps its prefix. So a loop of
 * appends takes linear time. Unlocks.
 */
static int begin_from(struct query *last, struct query_start *start) {
    struct fs *fs = last->mounted->fs;
    if (!cache_pin(spool_entry(last->spool))) {
        return ESTALE;
    }
    struct spool *spool = spool_ref(last->spool);
    start->size = last->size;
    if (last->attributes.fault) {
        error_format(&start->fault, last->attributes.fault, "%s", last->fault_message ? last->fault_message : "");
    }
    if (last->users == 0 && !last->continued) {
        last->continued = true;
        start->spool = spool;
        return 0;
    }
    struct error error;
    start->spool = copy_spool(fs, spool, start->size, &error);
    release_spool(spool);
    return start->spool ? 0 : error.code;
}

static int begin(struct mounted_index *mounted, const struct request *request, bool append, struct query_start *start) {
    struct query *last = NULL;
    int code = append ? unnamed_of_caller(mounted, request, &last) : 0;
    if (code || last) {
        return code ? code : begin_from(last, start);
    }
    struct error error;
    start->spool = spool_new(request->fs->cache, &error);
    return start->spool ? 0 : error.code;
}

int unnamed_open(struct mounted_index *mounted, const struct request *request, bool append, struct query **opened) {
    struct query_start start = {0};
    int code = begin(mounted, request, append, &start);
    if (code) {
        return code;
    }
    uint64_t serial = ++request->fs->serial;
    char name[NAME_SIZE];
    struct query_attributes attributes = {.uid = request->uid, .gid = request->gid, .mode = 0600, .modified = fs_now()};
    struct query *query = query_add(mounted, &mounted->unnamed, name_of(serial, name), &attributes);
    if (!query) {
        release_spool(start.spool);
        return ENOMEM;
    }
    query->serial = serial;
    query->spool = start.spool;
    query->size = start.size;
    query->users = 1;
    query_set_fault(query, start.fault.code ? &start.fault : NULL);
    *opened = query_ref(query);
    fs_note_garbage(request->fs);

    fs_unlock(request->fs);
    code = callers_note(&mounted->callers, request->uid, request->thread, serial);
    fs_lock(request->fs);
    if (code) {
        unnamed_close(query);
    }
    return code;
}

void unnamed_close(struct query *query) {
    struct fs *fs = query->mounted->fs;
    struct error error;
    fs_unlock(fs);
    bool flushed = spool_flush(query->spool, &error);
    fs_lock(fs);
    if (!flushed && !query->attributes.fault) {
        query_set_fault(query, &error);
    }
    query->users = 0;
    spool_reader_free(&query->read_back);
    cache_unpin(spool_entry(query->spool));
    query_unref(query);
}

/** Go on to `offset`, and then copy. `out` serves for what is passed over. It needs no lock. */
static bool read_on(struct spool_reader *reader, uint64_t at, uint64_t offset, size_t size, uint8_t *out,
                    struct error *error) {
    for (ssize_t got; at < offset + size; at += got) {
        got = at < offset ? spool_read(reader, out, min_u64(size, offset - at), error)
                          : spool_read(reader, out + (at - offset), offset + size - at, error);
        if (got < 0) {
            return false;
        }
    }
    return true;
}

int unnamed_read(struct query *query, uint64_t offset, size_t *size, uint8_t *out) {
    query_begin_change(query);
    *size = offset < query->size ? min_u64(*size, query->size - offset) : 0;
    struct spool_reader *reader = &query->read_back;
    if (query->read_version != query->version || offset < query->size - reader->left) {
        spool_reader_free(reader);
        *reader = (struct spool_reader){.spool = query->spool, .left = query->size};
    }
    struct error error;
    fs_unlock(query->mounted->fs);
    bool read = *size == 0 || read_on(reader, query->size - reader->left, offset, *size, out, &error);
    fs_lock(query->mounted->fs);
    query->read_version = read ? query->version : 0;
    query_end_change(query);
    return read ? 0 : error.code;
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
    fs_unlock(query->mounted->fs);
    bool appended = spool_append(query->spool, NULL, gap, error) && spool_append(query->spool, bytes, size, error);
    fs_lock(query->mounted->fs);
    return appended;
}

static bool shrink(struct query *query, uint64_t size, struct error *error) {
    struct spool *spool = copy_spool(query->mounted->fs, query->spool, size, error);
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

void unnamed_sweep(struct mounted_index *mounted) {
    struct fs *fs = mounted->fs;
    size_t count = 0;
    fs_unlock(fs);
    uint64_t *reachable = callers_sweep(&mounted->callers, &count);
    fs_lock(fs);
    void **queries = reachable ? map_items(&mounted->unnamed) : NULL;
    /* Newest first. Those noted since the list was made are among the newest, and so are safe. */
    size_t superseded = 0;
    for (size_t i = queries ? mounted->unnamed.count : 0; i-- > 0;) {
        struct query *query = queries[i];
        bool wanted = query->users || bsearch(&query->serial, reachable, count, sizeof *reachable, map_compare_numbers);
        if (cache_dropped(spool_entry(query->spool)) || (!wanted && ++superseded > SUPERSEDED_KEPT)) {
            query_remove(query, &mounted->unnamed);
        }
    }
    free(queries);
    free(reachable);
}

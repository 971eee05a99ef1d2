#include "fs/queries/named.h"

#include "core/base/minmax.h"
#include "store/system/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_directory(const struct mounted_index *mounted) {
    return openat(mounted->fs->state.queries, mounted->name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static int load_query(struct mounted_index *mounted, const char *name) {
    struct query_attributes attributes;
    uint64_t size;
    int code = query_file_load(mounted->directory, name, &attributes, &size);
    if (code || map_find(&mounted->named, name)) {
        return code == EBADMSG ? 0 : code;
    }
    struct query *query = query_add(mounted, &mounted->named, name, &attributes);
    if (!query) {
        return ENOMEM;
    }
    query->size = size;
    return 0;
}

static int load_queries(struct mounted_index *mounted) {
    int descriptor = open_directory(mounted);
    DIR *directory = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!directory) {
        int code = errno;
        close(descriptor);
        return code;
    }
    int code = 0;
    while (code == 0) {
        errno = 0;
        const struct dirent *entry = readdir(directory);
        if (!entry) {
            code = errno;
            break;
        }
        code = load_query(mounted, entry->d_name);
    }
    closedir(directory);
    return code;
}

int named_load(struct mounted_index *mounted) {
    if (mounted->named_loaded) {
        return 0;
    }
    if (mounted->directory < 0) {
        mounted->directory = open_directory(mounted);
    }
    int code = mounted->directory >= 0 ? load_queries(mounted) : errno == ENOENT ? 0 : errno;
    mounted->named_loaded = code == 0;
    return code;
}

static bool is_full(int code) {
    return code == ENOSPC || code == EDQUOT;
}

/** Results that have spilled share the disk, and can be computed again. It needs no lock. */
static bool made_room(struct fs *fs, int code) {
    return is_full(code) && cache_shed(fs->cache);
}

static int create_file(struct mounted_index *mounted, const char *name, const struct query_attributes *attributes) {
    struct fs *fs = mounted->fs;
    if (mounted->directory < 0) {
        if ((mkdirat(fs->state.queries, mounted->name, 0700) != 0 && errno != EEXIST) ||
            (mounted->directory = open_directory(mounted)) < 0) {
            return errno;
        }
        fsync(fs->state.queries);
    }
    struct query_draft draft;
    int code = query_draft_make(&draft, fs->state.scratch, ++fs->serial, attributes, -1, 0);
    if (code == 0) {
        close(draft.file);
        code = query_draft_publish(&draft, mounted->directory, name);
    }
    return code;
}

int named_create(struct mounted_index *mounted, const char *name, const struct query_attributes *attributes,
                 struct query **query) {
    *query = query_add(mounted, &mounted->named, name, attributes);
    if (!*query) {
        return ENOMEM;
    }
    int code;
    do {
        code = create_file(mounted, name, attributes);
    } while (made_room(mounted->fs, code));
    if (code) {
        query_remove(*query, &mounted->named);
        return code;
    }
    mounted->named_modified = fs_now();
    return 0;
}

static void names_changed(struct mounted_index *mounted) {
    mounted->named_modified = fs_now();
    fs_note_garbage(mounted->fs);
}

int named_unlink(struct query *query) {
    struct mounted_index *mounted = query->mounted;
    if (unlinkat(mounted->directory, query->name, 0) != 0 && errno != ENOENT) {
        return errno;
    }
    query_remove(query, &mounted->named);
    names_changed(mounted);
    return 0;
}

int named_rename(struct query *query, const char *name) {
    struct mounted_index *mounted = query->mounted;
    struct query *replaced = map_find(&mounted->named, name);
    if (replaced == query) {
        return 0;
    }
    /* A bare name holds the new place in the map, so that nothing can fail once the file has moved. */
    char *copy = strdup(name);
    if (!copy || (!replaced && !map_insert(&mounted->named, &copy))) {
        free(copy);
        return ENOMEM;
    }
    if (renameat(mounted->directory, query->name, mounted->directory, name) != 0) {
        int code = errno;
        if (!replaced) {
            map_remove(&mounted->named, &copy);
        }
        free(copy);
        return code;
    }
    map_remove(&mounted->named, query);
    free(query->name);
    query->name = copy;
    map_replace(&mounted->named, query);
    if (replaced) {
        query_remove(replaced, NULL);
    }
    names_changed(mounted);
    return 0;
}

int named_open(struct query *query) {
    if (query->users == 0) {
        if (!query->name) {
            return ESTALE;
        }
        query->file = openat(query->mounted->directory, query->name, O_RDWR | O_CLOEXEC);
        if (query->file < 0) {
            return errno == ENOENT ? EIO : errno;
        }
    }
    query->users++;
    query_ref(query);
    return 0;
}

void named_close(struct query *query) {
    if (--query->users == 0) {
        close(query->file);
        query->file = -1;
    }
    query_unref(query);
}

/** Leave the file to its snapshots, and go on with a copy of its first `keep` bytes. Unlocks. */
static int replace_file(struct query *query, uint64_t keep) {
    struct fs *fs = query->mounted->fs;
    struct query_attributes attributes = query->attributes;
    uint64_t serial = ++fs->serial;
    struct query_draft draft;
    int code;
    fs_unlock(fs);
    do {
        code = query_draft_make(&draft, fs->state.scratch, serial, &attributes, query->file, keep);
    } while (made_room(fs, code));
    fs_lock(fs);
    if (code) {
        return code;
    }
    code = query_draft_publish(&draft, query->mounted->directory, query->name);
    if (code == 0) {
        /* The descriptor keeps its number, since reads use it without the lock. */
        dup3(draft.file, query->file, O_CLOEXEC);
        file_users_leave(query->file_users);
        query->file_users = NULL;
    }
    close(draft.file);
    return code;
}

/** Make it safe to change bytes that a snapshot may cover. Unlocks. */
static int begin_overwrite(struct query *query, uint64_t keep) {
    int code = query->file_users && query->file_users->count > 1 ? replace_file(query, keep) : 0;
    query->overwriting = code == 0;
    return code;
}

/** If the header cannot be written, the fault still stands until the unmount. */
static void record_fault(struct query *query, const struct error *error) {
    query_set_fault(query, error);
    query_file_save(query->file, &query->attributes);
}

/** A failure leaves the file at its old size. Unlocks. */
static int write_file(struct query *query, uint64_t offset, const void *bytes, size_t size) {
    struct fs *fs = query->mounted->fs;
    off_t old_end = (off_t)(QUERY_FILE_HEADER_SIZE + query->size);
    int code;
    fs_unlock(fs);
    do {
        code = write_fully_at(query->file, bytes, size, QUERY_FILE_HEADER_SIZE + offset) ? 0 : errno;
    } while (made_room(fs, code));
    if (code && ftruncate(query->file, old_end) != 0) {
        code = EIO;
    }
    fs_lock(fs);
    return code;
}

static int write_busy(struct query *query, uint64_t offset, const void *bytes, size_t size, bool first) {
    struct error error;
    if (!query_check_size(query, offset, size, &error)) {
        record_fault(query, &error);
        return EFBIG;
    }
    int code = offset < query->size ? begin_overwrite(query, query->size) : 0;
    code = code ? code : write_file(query, offset, bytes, size);
    if (code == 0) {
        query_changed(query, max_u64(query->size, offset + size));
        /* The writer was told of the full disk, and has gone on. */
        if (query->attributes.fault == ENOSPC) {
            record_fault(query, NULL);
        }
    } else if (!first || query->size == 0 || query->overwriting) {
        error_format(&error, is_full(code) ? ENOSPC : EIO, "the state directory: %s", strerror(code));
        record_fault(query, &error);
    }
    return code;
}

int named_write(struct query *query, uint64_t offset, const void *bytes, size_t size, bool first) {
    query_begin_change(query);
    int code = write_busy(query, offset, bytes, size, first);
    query_end_change(query);
    return code;
}

static int truncate_busy(struct query *query, uint64_t size) {
    struct error error;
    if (size > query->size && !query_check_size(query, 0, size, &error)) {
        return EFBIG;
    }
    bool shrinks = size < query->size;
    int code = shrinks ? begin_overwrite(query, size) : 0;
    if (code) {
        return code;
    }
    fs_unlock(query->mounted->fs);
    code = ftruncate(query->file, (off_t)(QUERY_FILE_HEADER_SIZE + size)) == 0 ? 0 : errno;
    fs_lock(query->mounted->fs);
    if (code == 0) {
        query_changed(query, size);
        if (query->attributes.fault && (shrinks || size == 0)) {
            record_fault(query, NULL);
        }
    }
    return code;
}

int named_truncate(struct query *query, uint64_t size) {
    query_begin_change(query);
    int code = truncate_busy(query, size);
    query_end_change(query);
    return code;
}

int named_set_attributes(struct query *query, const struct query_attributes *attributes) {
    int code = query_file_save(query->file, attributes);
    if (code == 0) {
        query->attributes = *attributes;
    }
    return code;
}

int named_sync(struct mounted_index *mounted, struct query *query) {
    int file = query ? query->file : -1;
    int directory = mounted->directory;
    fs_unlock(mounted->fs);
    int code = (file < 0 || fsync(file) == 0) && (directory < 0 || fsync(directory) == 0) ? 0 : errno;
    fs_lock(mounted->fs);
    return code;
}

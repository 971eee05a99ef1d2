#include "fs/tree/named.h"

#include "fs/queries/named.h"
#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int stat_file(const struct request *request, struct node *node, bool may_wait,
                     struct node_attributes *attributes) {
    (void)request;
    (void)may_wait;
    const struct query *query = node->query;
    struct stat *stat = &attributes->stat;
    stat->st_mode = S_IFREG | query->attributes.mode;
    stat->st_nlink = query->name != NULL;
    stat->st_uid = query->attributes.uid;
    stat->st_gid = query->attributes.gid;
    stat->st_size = (off_t)query->size;
    stat->st_mtim = query->attributes.modified;
    attributes->seconds = 0;
    return 0;
}

static int set_attributes(struct query *query, const struct stat *wanted, int which) {
    query_begin_change(query);
    struct query_attributes attributes = query->attributes;
    attributes.mode = which & FUSE_SET_ATTR_MODE ? wanted->st_mode & ACCESSPERMS : attributes.mode;
    attributes.uid = which & FUSE_SET_ATTR_UID ? wanted->st_uid : attributes.uid;
    attributes.gid = which & FUSE_SET_ATTR_GID ? wanted->st_gid : attributes.gid;
    if (which & FUSE_SET_ATTR_MTIME) {
        attributes.modified = which & FUSE_SET_ATTR_MTIME_NOW ? fs_now() : wanted->st_mtim;
    }
    int code = named_set_attributes(query, &attributes);
    query_end_change(query);
    return code;
}

static int change_file(struct node *node, struct handle *handle, const struct stat *wanted, int which) {
    (void)handle;
    int code = named_open(node->query);
    if (code) {
        return code;
    }
    if (which & FUSE_SET_ATTR_SIZE) {
        code = named_truncate(node->query, wanted->st_size);
    }
    if (code == 0 && (which & (FUSE_SET_ATTR_MODE | FUSE_SET_ATTR_UID | FUSE_SET_ATTR_GID | FUSE_SET_ATTR_MTIME))) {
        code = set_attributes(node->query, wanted, which);
    }
    named_close(node->query);
    return code;
}

static int open_file(const struct request *request, struct handle *handle) {
    (void)request;
    struct query *query = handle->node->query;
    int code = named_open(query);
    if (code == 0 && (handle->flags & O_TRUNC) && (code = named_truncate(query, 0)) != 0) {
        named_close(query);
    }
    return code;
}

static int read_file(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    int file = handle->node->query->file;
    fs_unlock(handle->node->fs);
    ssize_t got = read_fully_at(file, out, *size, QUERY_FILE_HEADER_SIZE + offset);
    int code = got < 0 ? errno : 0;
    fs_lock(handle->node->fs);
    *size = got;
    return code;
}

static int write_file(struct handle *handle, uint64_t offset, const void *bytes, size_t size) {
    int code = named_write(handle->node->query, offset, bytes, size, !handle->written);
    handle->written |= code == 0;
    return code;
}

static int sync_node(struct node *node) {
    return named_sync(node->mounted, node->query);
}

static void close_file(struct handle *handle) {
    named_close(handle->node->query);
}

static const struct node_type file_type = {
    .mode = S_IFREG,
    .stat = stat_file,
    .change = change_file,
    .open = open_file,
    .read = read_file,
    .write = write_file,
    .sync = sync_node,
    .close = close_file,
};

/** The node follows its query through renames, so it is the query that knows it, and not the directory. */
static int node_of(struct node *directory, struct query *query, struct node **node) {
    if (!query->node) {
        query->node = node_new(directory->fs, directory, &file_type);
        if (!query->node) {
            return ENOMEM;
        }
        query->node->query = query_ref(query);
    }
    *node = query->node;
    return 0;
}

static int find(struct node *directory, const char *name, struct query **query) {
    if (directory->type != &queries_type) {
        return EACCES;
    }
    int code = strlen(name) > NAME_MAX ? ENAMETOOLONG : named_load(directory->mounted);
    *query = code ? NULL : map_find(&directory->mounted->named, name);
    return code ? code : *query ? 0 : ENOENT;
}

static int lookup_query(const struct request *request, struct node *directory, const char *name, struct node **child) {
    (void)request;
    struct query *query;
    int code = find(directory, name, &query);
    return code ? code : node_of(directory, query, child);
}

int queries_create(const struct request *request, struct node *directory, const char *name, mode_t mode,
                   struct node **child) {
    struct query *query;
    int code = find(directory, name, &query);
    if (code != ENOENT) {
        return code ? code : EEXIST;
    }
    struct query_attributes attributes = {
        .uid = request->uid, .gid = request->gid, .mode = mode & ACCESSPERMS, .modified = fs_now()};
    code = named_create(directory->mounted, name, &attributes, &query);
    return code ? code : node_of(directory, query, child);
}

int queries_unlink(struct node *directory, const char *name) {
    struct query *query;
    int code = find(directory, name, &query);
    return code ? code : named_unlink(query);
}

int queries_rename(struct node *from, const char *name, struct node *to, const char *new_name, unsigned flags) {
    struct query *query;
    int code = to->type == &queries_type ? find(from, name, &query) : EACCES;
    if (code || from->mounted != to->mounted) {
        return code ? code : EXDEV;
    }
    if (flags & ~RENAME_NOREPLACE) {
        return EINVAL;
    }
    return flags && map_find(&to->mounted->named, new_name) ? EEXIST : named_rename(query, new_name);
}

int queries_list_as(struct mounted_index *mounted, mode_t kind, struct listing *listing) {
    int code = named_load(mounted);
    if (code) {
        return code;
    }
    void **queries = map_items(&mounted->named);
    if (!queries) {
        return ENOMEM;
    }
    for (void **query = queries; *query; query++) {
        listing_add(listing, ((struct query *)*query)->name, kind);
    }
    free(queries);
    return 0;
}

static int list_queries(const struct request *request, struct node *directory, struct listing *listing) {
    (void)request;
    return queries_list_as(directory->mounted, S_IFREG, listing);
}

int queries_stat_times(const struct request *request, struct node *node, bool may_wait,
                       struct node_attributes *attributes) {
    (void)request;
    (void)may_wait;
    attributes->stat.st_mtim = node->mounted->named_modified;
    attributes->seconds = 0;
    return 0;
}

static int stat_queries(const struct request *request, struct node *node, bool may_wait,
                        struct node_attributes *attributes) {
    if (request->fs->settings.allow_other) {
        attributes->stat.st_mode |= S_ISVTX | ACCESSPERMS;
    }
    return queries_stat_times(request, node, may_wait, attributes);
}

/** `rsync -a DIR/ queries/` sets the directory's mode and times, and would fail if it could not. */
static int ignore_change(struct node *node, struct handle *handle, const struct stat *wanted, int which) {
    (void)node;
    (void)handle;
    (void)wanted;
    (void)which;
    return 0;
}

const struct node_type queries_type = {
    .mode = S_IFDIR | 0755,
    .permanent = true,
    .lookup = lookup_query,
    .list = list_queries,
    .stat = stat_queries,
    .change = ignore_change,
    .sync = sync_node,
};

/*
 * There is no `flush`: shells send it between writes, so it marks nothing, and once the kernel has seen ENOSYS it
 * spares every later close a round trip.
 */
#include "fs/daemon/operations.h"

#include "core/base/minmax.h"
#include "fs/tree/named.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/** Take the lock and a reference to the node, which is NULL if it has been discarded. */
static struct node *enter(struct request *request, fuse_req_t fuse, fuse_ino_t id) {
    const struct fuse_ctx *context = fuse_req_ctx(fuse);
    *request = (struct request){
        .fs = fuse_req_userdata(fuse),
        .fuse = fuse,
        .uid = context->uid,
        .gid = context->gid,
        .thread = context->pid,
    };
    request->thread = request->fs->sees_callers ? request->thread : 0;
    fs_lock(request->fs);
    struct node *node = node_by_id(request->fs, id);
    return node ? node_ref(node) : NULL;
}

/** Undo `enter`, and answer a failure. True if there is none, and the caller is to answer. */
static bool leave(const struct request *request, struct node *node, int code) {
    node_unref(node);
    fs_unlock(request->fs);
    if (code) {
        fuse_reply_err(request->fuse, code);
    }
    return code == 0;
}

static void leave_and_answer(const struct request *request, struct node *node, int code) {
    if (leave(request, node, code)) {
        fuse_reply_err(request->fuse, 0);
    }
}

/** For a request on an open file, whose node cannot have been freed. */
static struct handle *enter_handle(struct request *request, fuse_req_t fuse, const struct fuse_file_info *file) {
    enter(request, fuse, 0);
    return map_find_number(&request->fs->handles, file->fh);
}

static void on_init(void *fs, struct fuse_conn_info *connection) {
    (void)fs;
    connection->want |= connection->capable & FUSE_CAP_PARALLEL_DIROPS;
    /* A node's bytes change only through the kernel, so it need not stat before each read. */
    connection->want &= ~(FUSE_CAP_AUTO_INVAL_DATA | FUSE_CAP_CACHE_SYMLINKS);
}

static int make_entry(const struct request *request, struct node *node, struct fuse_entry_param *entry) {
    struct node_attributes attributes;
    int code = node_stat(request, node_ref(node), false, &attributes);
    *entry = (struct fuse_entry_param){
        .ino = node->id,
        .attr = attributes.stat,
        .attr_timeout = attributes.seconds,
        .entry_timeout = node->type->permanent ? FOR_EVER : 0,
    };
    node->lookups += code == 0;
    node_unref(node);
    return code;
}

static void forget(struct fs *fs, fuse_ino_t id, uint64_t count) {
    fs_lock(fs);
    struct node *node = id == FUSE_ROOT_ID ? NULL : node_by_id(fs, id);
    if (node) {
        node->lookups -= count;
        node_unref(node_ref(node));
    }
    fs_unlock(fs);
}

static void on_forget(fuse_req_t fuse, fuse_ino_t id, uint64_t count) {
    forget(fuse_req_userdata(fuse), id, count);
    fuse_reply_none(fuse);
}

static void on_lookup(fuse_req_t fuse, fuse_ino_t parent, const char *name) {
    struct request request;
    struct node *directory = enter(&request, fuse, parent);
    struct node *child = NULL;
    struct fuse_entry_param entry;
    int code = !directory ? ESTALE : directory->type->lookup(&request, directory, name, &child);
    code = code ? code : make_entry(&request, child, &entry);
    if (leave(&request, directory, code) && fuse_reply_entry(fuse, &entry) != 0) {
        forget(request.fs, entry.ino, 1);
    }
}

static void answer_attributes(const struct request *request, struct node *node, int code) {
    struct node_attributes attributes;
    code = code ? code : node_stat(request, node, true, &attributes);
    if (leave(request, node, code)) {
        fuse_reply_attr(request->fuse, &attributes.stat, attributes.seconds);
    }
}

static void on_getattr(fuse_req_t fuse, fuse_ino_t id, struct fuse_file_info *file) {
    (void)file;
    struct request request;
    struct node *node = enter(&request, fuse, id);
    answer_attributes(&request, node, node ? 0 : ESTALE);
}

static void on_setattr(fuse_req_t fuse, fuse_ino_t id, struct stat *wanted, int which, struct fuse_file_info *file) {
    struct request request;
    struct node *node = enter(&request, fuse, id);
    int code = !node ? ESTALE : which & FUSE_SET_ATTR_SIZE ? EACCES : EPERM;
    if (node && node->type->change) {
        code = node->type->change(node, file ? map_find_number(&request.fs->handles, file->fh) : NULL, wanted, which);
    }
    answer_attributes(&request, node, code);
}

static void on_readlink(fuse_req_t fuse, fuse_ino_t id) {
    struct request request;
    struct node *node = enter(&request, fuse, id);
    struct buffer target = {0};
    if (leave(&request, node, node ? node->type->readlink(&request, node, &target) : ESTALE)) {
        fuse_reply_readlink(fuse, (const char *)target.data);
    }
    buffer_free(&target);
}

static void free_handle(struct fs *fs, struct handle *handle) {
    map_remove(&fs->handles, handle);
    node_unref(handle->node);
    buffer_free(&handle->text);
    free(handle);
}

static void close_handle(struct fs *fs, struct handle *handle) {
    if (--handle->references > 0) {
        return;
    }
    if (handle->node->type->close) {
        handle->node->type->close(handle);
    }
    free_handle(fs, handle);
}

static int open_handle(const struct request *request, struct node *node, struct fuse_file_info *file) {
    if (!node->type->write && ((file->flags & O_ACCMODE) != O_RDONLY || (file->flags & O_TRUNC))) {
        return EACCES;
    }
    struct handle *handle = malloc(sizeof *handle);
    if (handle) {
        *handle =
            (struct handle){.id = ++request->fs->handles_made, .references = 1, .node = node, .flags = file->flags};
    }
    if (!handle || !map_insert(&request->fs->handles, handle)) {
        free(handle);
        return ENOMEM;
    }
    node_ref(node);
    int code = node->type->open ? node->type->open(request, handle) : 0;
    file->fh = handle->id;
    file->direct_io = handle->direct;
    file->keep_cache = handle->constant;
    if (code) {
        free_handle(request->fs, handle);
    }
    return code;
}

static void release(struct fs *fs, const struct fuse_file_info *file) {
    fs_lock(fs);
    close_handle(fs, map_find_number(&fs->handles, file->fh));
    fs_unlock(fs);
}

static void on_release(fuse_req_t fuse, fuse_ino_t id, struct fuse_file_info *file) {
    (void)id;
    release(fuse_req_userdata(fuse), file);
    fuse_reply_err(fuse, 0);
}

static void on_open(fuse_req_t fuse, fuse_ino_t id, struct fuse_file_info *file) {
    struct request request;
    struct node *node = enter(&request, fuse, id);
    if (leave(&request, node, node ? open_handle(&request, node, file) : ESTALE) && fuse_reply_open(fuse, file) != 0) {
        release(request.fs, file);
    }
}

static void on_create(fuse_req_t fuse, fuse_ino_t parent, const char *name, mode_t mode, struct fuse_file_info *file) {
    struct request request;
    struct node *directory = enter(&request, fuse, parent);
    struct node *child = NULL;
    struct fuse_entry_param entry;
    int code = directory ? queries_create(&request, directory, name, mode, &child) : ESTALE;
    if (code == 0) {
        file->flags &= ~O_TRUNC;
        code = open_handle(&request, node_ref(child), file);
        code = code ? code : make_entry(&request, child, &entry);
        node_unref(child);
    }
    if (leave(&request, directory, code) && fuse_reply_create(fuse, &entry, file) != 0) {
        release(request.fs, file);
        forget(request.fs, entry.ino, 1);
    }
}

static int read_text(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    *size = offset < handle->text.size ? min_u64(*size, handle->text.size - offset) : 0;
    if (*size > 0) {
        memcpy(out, handle->text.data + offset, *size);
    }
    return 0;
}

/** A directory is listed whole, from its start, and read as a text. The kernel skips an entry that is cut short. */
static int list(const struct request *request, struct handle *handle) {
    struct node *directory = handle->node;
    struct listing listing = {.fuse = request->fuse, .entries = &handle->text};
    handle->text.size = 0;
    listing_add(&listing, ".", S_IFDIR);
    listing_add(&listing, "..", S_IFDIR);
    int code = directory->type->list ? directory->type->list(request, directory, &listing) : 0;
    return code ? code : listing.code;
}

static void on_read(fuse_req_t fuse, fuse_ino_t id, size_t size, off_t offset, struct fuse_file_info *file) {
    (void)id;
    uint8_t *bytes = malloc(size + 1);
    struct request request;
    struct handle *handle = enter_handle(&request, fuse, file);
    const struct node_type *type = handle->node->type;
    int code = !bytes                                                       ? ENOMEM
               : S_ISDIR(type->mode) && (offset == 0 || !handle->text.data) ? list(&request, handle)
                                                                            : 0;
    /* A read with no lock owner fills the page cache for a private mapping, where other handles would see its bytes. */
    code = code == 0 && handle->direct && file->lock_owner == 0 ? ENODEV : code;
    code = code ? code : (type->read ? type->read : read_text)(handle, offset, &size, bytes);
    bool goes_on = code == 0 && type->read_ahead && offset > 0;
    handle->references += goes_on;
    if (leave(&request, NULL, code)) {
        fuse_reply_buf(fuse, (const char *)bytes, size);
    }
    free(bytes);
    if (goes_on) {
        fs_lock(request.fs);
        type->read_ahead(handle);
        close_handle(request.fs, handle);
        fs_unlock(request.fs);
    }
}

static void on_write(fuse_req_t fuse, fuse_ino_t id, const char *bytes, size_t size, off_t offset,
                     struct fuse_file_info *file) {
    (void)id;
    struct request request;
    struct handle *handle = enter_handle(&request, fuse, file);
    if (leave(&request, NULL, handle->node->type->write(handle, offset, bytes, size))) {
        fuse_reply_write(fuse, size);
    }
}

static void on_sync(fuse_req_t fuse, fuse_ino_t id, int data_only, struct fuse_file_info *file) {
    (void)id;
    (void)data_only;
    struct request request;
    struct node *node = enter_handle(&request, fuse, file)->node;
    leave_and_answer(&request, NULL, node->type->sync ? node->type->sync(node) : 0);
}

static void on_unlink(fuse_req_t fuse, fuse_ino_t parent, const char *name) {
    struct request request;
    struct node *directory = enter(&request, fuse, parent);
    leave_and_answer(&request, directory, directory ? queries_unlink(directory, name) : ESTALE);
}

static void on_rename(fuse_req_t fuse, fuse_ino_t parent, const char *name, fuse_ino_t new_parent, const char *new_name,
                      unsigned flags) {
    struct request request;
    struct node *from = enter(&request, fuse, parent);
    struct node *to = node_by_id(request.fs, new_parent);
    leave_and_answer(&request, from, from && to ? queries_rename(from, name, to, new_name, flags) : ESTALE);
}

/** queries/ holds only plain files. Elsewhere root gets the answer that the kernel gives other users. */
static void refuse(fuse_req_t fuse, fuse_ino_t parent) {
    struct request request;
    struct node *directory = enter(&request, fuse, parent);
    leave(&request, directory, directory && directory->type == &queries_type ? EPERM : EACCES);
}

static void on_mknod(fuse_req_t fuse, fuse_ino_t parent, const char *name, mode_t mode, dev_t device) {
    (void)name;
    (void)mode;
    (void)device;
    refuse(fuse, parent);
}

static void on_mkdir(fuse_req_t fuse, fuse_ino_t parent, const char *name, mode_t mode) {
    (void)name;
    (void)mode;
    refuse(fuse, parent);
}

static void on_rmdir(fuse_req_t fuse, fuse_ino_t parent, const char *name) {
    (void)name;
    refuse(fuse, parent);
}

static void on_symlink(fuse_req_t fuse, const char *target, fuse_ino_t parent, const char *name) {
    (void)target;
    (void)name;
    refuse(fuse, parent);
}

static void on_link(fuse_req_t fuse, fuse_ino_t id, fuse_ino_t parent, const char *name) {
    (void)id;
    (void)name;
    refuse(fuse, parent);
}

static void on_statfs(fuse_req_t fuse, fuse_ino_t id) {
    (void)id;
    const struct fs *fs = fuse_req_userdata(fuse);
    struct statvfs disk = {0};
    fstatvfs(fs->state.queries, &disk);
    disk.f_namemax = NAME_MAX;
    fuse_reply_statfs(fuse, &disk);
}

const struct fuse_lowlevel_ops operations = {
    .init = on_init,
    .lookup = on_lookup,
    .forget = on_forget,
    .getattr = on_getattr,
    .setattr = on_setattr,
    .readlink = on_readlink,
    .mknod = on_mknod,
    .mkdir = on_mkdir,
    .unlink = on_unlink,
    .rmdir = on_rmdir,
    .symlink = on_symlink,
    .rename = on_rename,
    .link = on_link,
    .open = on_open,
    .read = on_read,
    .write = on_write,
    .release = on_release,
    .fsync = on_sync,
    .opendir = on_open,
    .readdir = on_read,
    .releasedir = on_release,
    .fsyncdir = on_sync,
    .statfs = on_statfs,
    .create = on_create,
};

void operations_close_handles(struct fs *fs) {
    for (struct handle *handle; (handle = map_any(&fs->handles));) {
        close_handle(fs, handle);
    }
}

#include "fs/tree/unnamed.h"

#include "fs/queries/unnamed.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#define NO_QUERY "no-query-written"

_Static_assert(sizeof NO_QUERY - 1 == UNNAMED_NAME_LENGTH, "a link's size is the same for every caller");

/** Its mode lets everyone read, or the kernel would refuse O_RDWR. But there is nothing to read without writing. */
static int open_query(const struct request *request, struct handle *handle) {
    if ((handle->flags & O_ACCMODE) == O_RDONLY) {
        return EACCES;
    }
    /* All writers share the inode, and so would share its pages. */
    handle->direct = true;
    bool append = (handle->flags & (O_APPEND | O_TRUNC)) == O_APPEND;
    int code = mounted_index_refresh(handle->node->mounted);
    return code ? code : unnamed_open(handle->node->mounted, request, append, &handle->query);
}

static int read_query(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    return unnamed_read(handle->query, offset, size, out);
}

static int write_query(struct handle *handle, uint64_t offset, const void *bytes, size_t size) {
    /* The kernel's idea of the end is that of whoever wrote last. */
    return unnamed_write(handle->query, handle->flags & O_APPEND ? UNNAMED_AT_END : offset, bytes, size);
}

/** All but ftruncate is accepted and ignored, so that `cp -p` works. */
static int change_query(struct node *node, struct handle *handle, const struct stat *wanted, int which) {
    (void)node;
    return handle && (which & FUSE_SET_ATTR_SIZE) ? unnamed_truncate(handle->query, wanted->st_size) : 0;
}

static void close_query(struct handle *handle) {
    unnamed_close(handle->query);
}

const struct node_type query_type = {
    .mode = S_IFREG | 0666,
    .permanent = true,
    .change = change_query,
    .open = open_query,
    .read = read_query,
    .write = write_query,
    .close = close_query,
};

static const char *link_suffix(const struct node *link) {
    return link->type == &result_link_type ? "/ms" : "";
}

static int stat_link(const struct request *request, struct node *link, bool may_wait,
                     struct node_attributes *attributes) {
    (void)request;
    (void)may_wait;
    attributes->stat.st_size = (off_t)(strlen(UNNAMED_DIRECTORY "/" NO_QUERY) + strlen(link_suffix(link)));
    return 0;
}

static int read_link(const struct request *request, struct node *link, struct buffer *target) {
    struct query *query;
    int code = unnamed_of_caller(link->mounted, request, &query);
    struct error error;
    if (code == 0 &&
        !buffer_printf(target, &error, UNNAMED_DIRECTORY "/%s%s", query ? query->name : NO_QUERY, link_suffix(link))) {
        return error.code;
    }
    return code;
}

const struct node_type result_link_type = {
    .mode = S_IFLNK | 0777, .permanent = true, .stat = stat_link, .readlink = read_link};

const struct node_type last_link_type = {
    .mode = S_IFLNK | 0777, .permanent = true, .stat = stat_link, .readlink = read_link};

/*
 * The files and directories that the kernel has looked up. What a node does is in its type, which the other
 * files here define.
 *
 * Ids are never used again, so a node whose subject is gone can be discarded without waiting for the kernel to forget
 * it, which it does only when short of memory. A later request for that id gets ESTALE, and the kernel walks the path
 * again. Asking the kernel to forget would be worse: a daemon killed in the middle of that call can hang for ever.
 */
#pragma once

#include "fs/queries/query.h"
#include "fs/results/view_reader.h"

#include <sys/stat.h>

/** Seconds for which the kernel may keep what never changes. */
#define FOR_EVER 86400.0

struct node;
struct listing;

struct node_attributes {
    struct stat stat;
    /** How long the kernel may keep them. */
    double seconds;
};

/** An open file or directory. */
struct handle {
    uint64_t id;
    /** The kernel's, and those of reads that go on after their answer. */
    unsigned references;
    struct node *node;
    int flags;
    /** For `open` to set: whether to bypass the page cache, and whether what it holds is still good. */
    bool direct;
    bool constant;
    bool written;
    /** The content, for a type that has no `read`; a directory's entries. */
    struct buffer text;
    struct query *query;
    struct index_version *index_version;
    struct view_reader *reader;
};

/** Any function may be NULL. All but `gone` may unlock. */
struct node_type {
    /** The kind of file, and the permissions unless `stat` changes them. */
    mode_t mode;
    /** Whether a name that leads to such a node always will. */
    bool permanent;

    /** Set *child from node_child or node_new, and do not unlock afterwards. */
    int (*lookup)(const struct request *request, struct node *directory, const char *name, struct node **child);
    int (*list)(const struct request *request, struct node *directory, struct listing *listing);
    /** Correct the defaults. Only a stat that `may_wait` starts work, and lookups may not. */
    int (*stat)(const struct request *request, struct node *node, bool may_wait, struct node_attributes *attributes);
    /** `handle` may be NULL. `which` is a mask of FUSE_SET_ATTR_*. */
    int (*change)(struct node *node, struct handle *handle, const struct stat *wanted, int which);
    int (*readlink)(const struct request *request, struct node *node, struct buffer *target);

    /** Without `write`, a file opens only for reading. */
    int (*open)(const struct request *request, struct handle *handle);
    /** Lower *size at the end of the file. */
    int (*read)(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out);
    /** Called once a read has been answered. */
    void (*read_ahead)(struct handle *handle);
    int (*write)(struct handle *handle, uint64_t offset, const void *bytes, size_t size);
    int (*sync)(struct node *node);
    void (*close)(struct handle *handle);

    /** Whether the node, and all below it, should be discarded. */
    bool (*gone)(const struct node *node);
};

struct node {
    /** Its key among its parent's children, or NULL if it is not one of them (any more). */
    char *name;
    uint64_t id;
    const struct node_type *type;
    struct fs *fs;
    struct node *parent;
    struct map children;
    /** The kernel's references. */
    uint64_t lookups;
    /** Those of requests, handles and children. */
    unsigned references;
    bool discarded;

    /* These pass from parent to child. */
    struct mounted_index *mounted;
    struct view_options options;

    /* The rest is for types to use as they need. */
    /** For a node in or under a result's directory: the query's name, and whether it is a named one. */
    char *query_name;
    bool named;
    /** For such a directory: how the names of its views start, such as "reads/". It is a view's name and a length. */
    const char *prefix;
    size_t prefix_size;
    /** The inode number of every `status` in this directory: cp skips a file whose number changes as it opens it. */
    uint64_t status_inode;
    /** The thread that has listed this directory of views, until it asks for the first of them. */
    pid_t lister;
    struct query *query;
    struct result *result;
    /** The versions of the query and the index that a file shows, for ever; or 0 until that is settled. */
    uint64_t query_version;
    uint64_t index_serial;
    bool sized;
    uint64_t size;
    struct timespec modified;
    /** Which view, or which file of the text. */
    unsigned item;
    struct path_range range;
    struct buffer text;
};

/** A node that its parent does not know by name. With no parent, it is the root. NULL for want of memory. */
struct node *node_new(struct fs *fs, struct node *parent, const struct node_type *type);

/** The child of this name and type, made if need be. NULL for want of memory. */
struct node *node_child(struct node *parent, const char *name, const struct node_type *type);

/** Make the next node_child of this name a new node, with pages of its own in the kernel. */
void node_detach(struct node *node);

/** NULL if it has been discarded. */
struct node *node_by_id(struct fs *fs, uint64_t id);

static inline struct node *node_ref(struct node *node) {
    node->references++;
    return node;
}

/** Free the node if the kernel has no use for it either. */
void node_unref(struct node *node);

/** Discard the nodes that are gone, or with `all`, every node. */
void nodes_sweep(struct fs *fs, bool all);

int node_stat(const struct request *request, struct node *node, bool may_wait, struct node_attributes *attributes);

/** For a lookup to give as the size of a file that it must not wait for. */
void attributes_set_size_unknown(struct node_attributes *attributes);

/** A directory's entries, as the kernel takes them. */
struct listing {
    fuse_req_t fuse;
    struct buffer *entries;
    /** ENOMEM once an entry has been lost. */
    int code;
};

/** It needs no lock. */
void listing_add(struct listing *listing, const char *name, mode_t mode);

#include "fs/tree/node.h"

#include <errno.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

enum {
    /** What programs such as cat take as the size to read in. */
    PREFERRED_BLOCK = 128 << 10
};

/** What libfuse itself lists for a file that has not been looked up. */
static const ino_t UNKNOWN_INODE = 0xffffffff;

static struct node *node_of_key(void *id) {
    return id ? (struct node *)((char *)id - offsetof(struct node, id)) : NULL;
}

struct node *node_new(struct fs *fs, struct node *parent, const struct node_type *type) {
    struct node *node = malloc(sizeof *node);
    if (!node) {
        return NULL;
    }
    *node = (struct node){
        .id = FUSE_ROOT_ID + fs->nodes_made++,
        .type = type,
        .fs = fs,
        .parent = parent,
        .mounted = parent ? parent->mounted : NULL,
        .options = parent ? parent->options : (struct view_options){0},
        .modified = fs->mount_time,
    };
    if (!map_insert(&fs->nodes, &node->id)) {
        free(node);
        return NULL;
    }
    if (parent) {
        node_ref(parent);
    }
    return node;
}

struct node *node_child(struct node *parent, const char *name, const struct node_type *type) {
    struct node *child = map_find(&parent->children, name);
    if (child && child->type == type && !child->discarded) {
        return child;
    }
    if (child) {
        node_detach(child);
    }
    child = node_new(parent->fs, parent, type);
    if (child && !((child->name = strdup(name)) && map_insert(&parent->children, child))) {
        free(child->name);
        child->name = NULL;
        node_unref(node_ref(child));
        return NULL;
    }
    return child;
}

void node_detach(struct node *node) {
    if (node->name) {
        map_remove(&node->parent->children, node);
        free(node->name);
        node->name = NULL;
    }
}

struct node *node_by_id(struct fs *fs, uint64_t id) {
    return node_of_key(map_find_number(&fs->nodes, id));
}

static void node_free(struct node *node) {
    node_detach(node);
    map_remove(&node->fs->nodes, &node->id);
    if (node->query && node->query->node == node) {
        node->query->node = NULL;
    }
    query_unref(node->query);
    result_unref(node->result);
    buffer_free(&node->text);
    free(node->query_name);
    free(node);
}

void node_unref(struct node *node) {
    while (node && --node->references == 0 && (node->lookups == 0 || node->discarded)) {
        struct node *parent = node->parent;
        node_free(node);
        node = parent;
    }
}

void nodes_sweep(struct fs *fs, bool all) {
    void **keys = map_items(&fs->nodes);
    /* A parent comes before its children, and is freed only with the last of them. */
    for (void **key = keys; key && *key; key++) {
        struct node *node = node_of_key(*key);
        if (all || (node->parent && node->parent->discarded) || (node->type->gone && node->type->gone(node))) {
            node->discarded = true;
            node_unref(node_ref(node));
        }
    }
    free(keys);
}

int node_stat(const struct request *request, struct node *node, bool may_wait, struct node_attributes *attributes) {
    struct stat *stat = &attributes->stat;
    /* A directory with one link tells find to assume nothing about its subdirectories. */
    *stat = (struct stat){
        .st_ino = node->id,
        .st_mode = node->type->mode,
        .st_nlink = 1,
        .st_uid = request->fs->uid,
        .st_gid = request->fs->gid,
        .st_size = (off_t)node->size,
        .st_blksize = PREFERRED_BLOCK,
        .st_mtim = node->modified,
    };
    attributes->seconds = FOR_EVER;
    int code = node->type->stat ? node->type->stat(request, node, may_wait, attributes) : 0;
    stat->st_atim = stat->st_ctim = stat->st_mtim;
    stat->st_blocks = (stat->st_size + S_BLKSIZE - 1) / S_BLKSIZE;
    return code;
}

/*
 * The kernel asks again before it opens the file, but disregards the answer if another lookup has come in between. A
 * size that is too large is then mended by the first short read, whereas with 0, splice would not read at all.
 */
void attributes_set_size_unknown(struct node_attributes *attributes) {
    attributes->stat.st_size = (off_t)1 << 50;
    attributes->seconds = 0;
}

void listing_add(struct listing *listing, const char *name, mode_t mode) {
    struct buffer *entries = listing->entries;
    struct stat stat = {.st_ino = UNKNOWN_INODE, .st_mode = mode};
    size_t size = fuse_add_direntry(listing->fuse, NULL, 0, name, NULL, 0);
    struct error error;
    if (!buffer_reserve(entries, size, &error)) {
        listing->code = ENOMEM;
        return;
    }
    fuse_add_direntry(listing->fuse, (char *)entries->data + entries->size, size, name, &stat,
                      (off_t)(entries->size + size));
    entries->size += size;
}

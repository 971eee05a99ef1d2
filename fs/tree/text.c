#include "fs/tree/text.h"

#include "core/base/minmax.h"
#include "store/genomes/genomes.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

static struct node *child_of_version(struct node *directory, const char *name, const struct node_type *type,
                                     const struct index_version *version) {
    struct node *child = node_child(directory, name, type);
    if (child && child->index_serial && child->index_serial != version->serial) {
        node_detach(child);
        child = node_child(directory, name, type);
    }
    if (child) {
        child->index_serial = version->serial;
        child->modified = version->modified;
    }
    return child;
}

/** Load a part of the node's version of the index, and return a reference to it, or NULL and an errno. Unlocks. */
static struct index_version *load(const struct request *request, const struct node *node, int part, int *code) {
    struct index_version *version = node->mounted->current;
    if (!version || version->serial != node->index_serial) {
        *code = ESTALE;
        return NULL;
    }
    struct error error;
    if (!index_version_load(index_version_ref(version), part, (struct wait_limit){.request = request}, &error)) {
        index_version_unref(version);
        *code = error.code;
        return NULL;
    }
    return version;
}

static int fasta_part(const struct node *node) {
    return node->item == FASTA_TEXT ? PART_TEXT : PART_CATALOG;
}

/** Give the handle a version whose part stays loaded until close_part. Unlocks. */
static int open_part(const struct request *request, struct handle *handle, int part) {
    int code = 0;
    handle->constant = true;
    handle->index_version = load(request, handle->node, part, &code);
    if (handle->index_version) {
        handle->index_version->text_readers += part == PART_TEXT;
    }
    return code;
}

static void close_part(struct handle *handle, int part) {
    handle->index_version->text_readers -= part == PART_TEXT;
    index_version_drop_spare_text(handle->index_version);
    index_version_unref(handle->index_version);
}

static int stat_fasta(const struct request *request, struct node *node, bool may_wait,
                      struct node_attributes *attributes) {
    if (!node->sized && !may_wait) {
        attributes_set_size_unknown(attributes);
    } else if (!node->sized) {
        int code = 0;
        struct index_version *version = load(request, node, PART_CATALOG, &code);
        if (!version) {
            /* As with a view, the stat of a damaged index's text is empty, and the open fails. */
            attributes->seconds = 0;
            return code == EIO ? 0 : code;
        }
        node->size = fasta_layout_size(version->parts[PART_CATALOG].layout, node->item);
        node->sized = true;
        attributes->stat.st_size = (off_t)node->size;
        index_version_unref(version);
    }
    return 0;
}

static void close_fasta(struct handle *handle) {
    close_part(handle, fasta_part(handle->node));
}

static int open_fasta(const struct request *request, struct handle *handle) {
    int code = open_part(request, handle, fasta_part(handle->node));
    if (code == 0 && !handle->node->sized) {
        close_fasta(handle);
        return EIO;
    }
    return code;
}

static int read_fasta(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    const struct fasta_layout *layout = handle->index_version->parts[fasta_part(handle->node)].layout;
    enum fasta_file file = handle->node->item;
    fs_unlock(handle->node->fs);
    *size = fasta_layout_read(layout, file, offset, *size, out);
    fs_lock(handle->node->fs);
    return 0;
}

static const struct node_type fasta_type = {
    .mode = S_IFREG | 0444,
    .stat = stat_fasta,
    .open = open_fasta,
    .read = read_fasta,
    .close = close_fasta,
};

int fasta_lookup(struct node *directory, const char *name, struct node **child) {
    *child = child_of_version(directory, name, &fasta_type, directory->mounted->current);
    if (!*child) {
        return ENOMEM;
    }
    (*child)->item = strcmp(name, "text.fa") == 0 ? FASTA_TEXT : FASTA_FAI;
    return 0;
}

/** Give the node its text, unless it has that. Unlocks. */
static int tabulate_genomes(const struct request *request, struct node *node) {
    int code = 0;
    struct index_version *index_version = node->sized ? NULL : load(request, node, PART_CATALOG, &code);
    if (!index_version) {
        return code;
    }
    struct buffer text = {0};
    struct error error;
    fs_unlock(node->fs);
    bool done = genomes_table(index_version->parts[PART_CATALOG].index, BY_DEFAULT, &text, &error);
    fs_lock(node->fs);
    index_version_unref(index_version);
    if (done && !node->sized) {
        node->text = text;
        node->size = text.size;
        node->sized = true;
    } else {
        buffer_free(&text);
    }
    return done ? 0 : error.code;
}

static int stat_genomes(const struct request *request, struct node *node, bool may_wait,
                        struct node_attributes *attributes) {
    if (!node->sized && !may_wait) {
        attributes_set_size_unknown(attributes);
        return 0;
    }
    int code = tabulate_genomes(request, node);
    attributes->stat.st_size = (off_t)node->size;
    attributes->seconds = code ? 0 : attributes->seconds;
    return code == EIO ? 0 : code;
}

static int open_genomes(const struct request *request, struct handle *handle) {
    const struct buffer *text = &handle->node->text;
    struct error error;
    handle->constant = true;
    int code = tabulate_genomes(request, handle->node);
    return code || buffer_append(&handle->text, text->data, text->size, &error) ? code : error.code;
}

static const struct node_type genomes_type = {.mode = S_IFREG | 0444, .stat = stat_genomes, .open = open_genomes};

int genomes_lookup(struct node *directory, const char *name, struct node **child) {
    *child = child_of_version(directory, name, &genomes_type, directory->mounted->current);
    return *child ? 0 : ENOMEM;
}

static int open_record(const struct request *request, struct handle *handle) {
    return open_part(request, handle, PART_TEXT);
}

static void close_record(struct handle *handle) {
    close_part(handle, PART_TEXT);
}

static int read_record(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    const struct node *node = handle->node;
    const struct loaded_part *parts = handle->index_version->parts;
    uint64_t record = parts[PART_CATALOG].paths->items[node->range.from].record;
    *size = offset < node->size ? min_u64(*size, node->size - offset) : 0;
    if (*size > 0) {
        fs_unlock(node->fs);
        index_extract(parts[PART_TEXT].index, record, offset, *size, out);
        fs_lock(node->fs);
    }
    return 0;
}

static const struct node_type record_type = {
    .mode = S_IFREG | 0444,
    .open = open_record,
    .read = read_record,
    .close = close_record,
};

static const struct node_type records_type;

/** Load the names, which must be at hand to look any up, and find the directory's among them. Unlocks. */
static struct index_version *load_directory(const struct request *request, struct node *directory, int *code) {
    *code = mounted_index_refresh(directory->mounted);
    struct index_version *version = *code ? NULL : load(request, directory, PART_CATALOG, code);
    if (version && directory->parent->type != &records_type) {
        directory->range = record_paths_root(version->parts[PART_CATALOG].paths);
    }
    return version;
}

static int lookup_in_records(const struct request *request, struct node *directory, const char *name,
                             struct node **child) {
    int code;
    struct index_version *version = load_directory(request, directory, &code);
    if (!version) {
        return code;
    }
    const struct loaded_part *part = &version->parts[PART_CATALOG];
    struct path_range range;
    if (!record_paths_find(part->paths, directory->range, name, &range)) {
        code = ENOENT;
    } else if ((*child = child_of_version(directory, name, range.directory ? &records_type : &record_type, version))) {
        uint64_t record = part->paths->items[range.from].record;
        (*child)->range = range;
        (*child)->size = range.directory ? 0 : catalog_length(index_get_catalog(part->index), record);
    } else {
        code = ENOMEM;
    }
    index_version_unref(version);
    return code;
}

static int list_records(const struct request *request, struct node *directory, struct listing *listing) {
    int code;
    struct index_version *version = load_directory(request, directory, &code);
    if (!version) {
        return code;
    }
    const struct record_paths *paths = version->parts[PART_CATALOG].paths;
    struct path_range range = directory->range;
    fs_unlock(request->fs);
    for (size_t item = range.from; item < range.to;) {
        struct path_range child = record_paths_child(paths, range, item);
        char name[NAME_MAX + 1];
        snprintf(name, sizeof name, "%.*s", (int)(child.depth - child.directory - range.depth),
                 paths->items[item].path + range.depth);
        listing_add(listing, name, child.directory ? S_IFDIR : S_IFREG);
        item = child.to;
    }
    fs_lock(request->fs);
    index_version_unref(version);
    return 0;
}

static const struct node_type records_type = {
    .mode = S_IFDIR | 0555, .lookup = lookup_in_records, .list = list_records};

int records_lookup(struct node *directory, const char *name, struct node **child) {
    *child = child_of_version(directory, name, &records_type, directory->mounted->current);
    return *child ? 0 : ENOMEM;
}

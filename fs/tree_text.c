/* The indexed text: text.fa and text.fa.fai, or for bytes, text/. Each node shows one edition. */
#include "fs/tree.h"

#include "core/minmax.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

static struct node *edition_child(struct node *directory, const char *name, const struct node_type *type,
                                  const struct edition *edition) {
    struct node *child = node_child(directory, name, type);
    if (child && child->edition_serial && child->edition_serial != edition->serial) {
        node_detach(child);
        child = node_child(directory, name, type);
    }
    if (child) {
        child->edition_serial = edition->serial;
        child->modified = edition->modified;
    }
    return child;
}

/** Load a part of the node's edition, and return a reference to that, or NULL with an errno. Unlocks. */
static struct edition *load(const struct call *call, const struct node *node, int part, int *code) {
    struct edition *edition = node->volume->edition;
    if (!edition || edition->serial != node->edition_serial) {
        *code = ESTALE;
        return NULL;
    }
    struct error error;
    if (!edition_load(edition_ref(edition), part, (struct patience){.call = call}, &error)) {
        edition_unref(edition);
        *code = error.code;
        return NULL;
    }
    return edition;
}

static void close_text(struct handle *handle) {
    edition_unref(handle->edition);
}

static int stat_fasta(const struct call *call, struct node *node, bool thorough, struct attributes *attributes) {
    if (!node->sized && !thorough) {
        attributes_set_size_unknown(attributes);
    } else if (!node->sized) {
        int code = 0;
        struct edition *edition = load(call, node, PART_CATALOG, &code);
        if (!edition) {
            /* As with a view, the stat of a damaged index's text is empty, and the open fails. */
            attributes->seconds = 0;
            return code == EIO ? 0 : code;
        }
        node->size = fasta_layout_size(edition->parts[PART_CATALOG].layout, node->item);
        node->sized = true;
        attributes->stat.st_size = (off_t)node->size;
        edition_unref(edition);
    }
    return 0;
}

static int fasta_part(const struct node *node) {
    return node->item == FASTA_TEXT ? PART_TEXT : PART_CATALOG;
}

static int open_fasta(const struct call *call, struct handle *handle) {
    handle->constant = true;
    int code = 0;
    handle->edition = load(call, handle->node, fasta_part(handle->node), &code);
    if (handle->edition && !handle->node->sized) {
        close_text(handle);
        return EIO;
    }
    return code;
}

static int read_fasta(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    const struct fasta_layout *layout = handle->edition->parts[fasta_part(handle->node)].layout;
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
    .close = close_text,
};

int fasta_lookup(struct node *directory, const char *name, struct node **child) {
    *child = edition_child(directory, name, &fasta_type, directory->volume->edition);
    if (!*child) {
        return ENOMEM;
    }
    (*child)->item = strcmp(name, "text.fa") == 0 ? FASTA_TEXT : FASTA_FAI;
    return 0;
}

static int open_record(const struct call *call, struct handle *handle) {
    handle->constant = true;
    int code = 0;
    handle->edition = load(call, handle->node, PART_TEXT, &code);
    return code;
}

static int read_record(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    const struct node *node = handle->node;
    const struct part *parts = handle->edition->parts;
    uint64_t record = parts[PART_CATALOG].paths->items[node->range.from].record;
    *size = offset < node->size ? min_u64(*size, node->size - offset) : 0;
    if (*size > 0) {
        fs_unlock(node->fs);
        index_extract(parts[handle->edition->engine].index, record, offset, *size, out);
        fs_lock(node->fs);
    }
    return 0;
}

static const struct node_type record_type = {
    .mode = S_IFREG | 0444,
    .open = open_record,
    .read = read_record,
    .close = close_text,
};

static const struct node_type records_type;

/** Load the names, which must be at hand to look any up, and find the directory's among them. Unlocks. */
static struct edition *load_directory(const struct call *call, struct node *directory, int *code) {
    *code = volume_refresh(directory->volume);
    struct edition *edition = *code ? NULL : load(call, directory, PART_CATALOG, code);
    if (edition && directory->parent->type != &records_type) {
        directory->range = record_paths_root(edition->parts[PART_CATALOG].paths);
    }
    return edition;
}

static int lookup_in_records(const struct call *call, struct node *directory, const char *name, struct node **child) {
    int code;
    struct edition *edition = load_directory(call, directory, &code);
    if (!edition) {
        return code;
    }
    const struct part *part = &edition->parts[PART_CATALOG];
    struct path_range range;
    if (!record_paths_find(part->paths, directory->range, name, &range)) {
        code = ENOENT;
    } else if ((*child = edition_child(directory, name, range.directory ? &records_type : &record_type, edition))) {
        uint64_t record = part->paths->items[range.from].record;
        (*child)->range = range;
        (*child)->size = range.directory ? 0 : catalog_length(index_get_catalog(part->index), record);
    } else {
        code = ENOMEM;
    }
    edition_unref(edition);
    return code;
}

static int list_records(const struct call *call, struct node *directory, struct listing *listing) {
    int code;
    struct edition *edition = load_directory(call, directory, &code);
    if (!edition) {
        return code;
    }
    const struct record_paths *paths = edition->parts[PART_CATALOG].paths;
    struct path_range range = directory->range;
    fs_unlock(call->fs);
    for (size_t item = range.from; item < range.to;) {
        struct path_range child = record_paths_child(paths, range, item);
        char name[NAME_MAX + 1];
        snprintf(name, sizeof name, "%.*s", (int)(child.depth - child.directory - range.depth),
                 paths->items[item].path + range.depth);
        listing_add(listing, name, child.directory ? S_IFDIR : S_IFREG);
        item = child.to;
    }
    fs_lock(call->fs);
    edition_unref(edition);
    return 0;
}

static const struct node_type records_type = {
    .mode = S_IFDIR | 0555, .lookup = lookup_in_records, .list = list_records};

int records_lookup(struct node *directory, const char *name, struct node **child) {
    *child = edition_child(directory, name, &records_type, directory->volume->edition);
    return *child ? 0 : ENOMEM;
}

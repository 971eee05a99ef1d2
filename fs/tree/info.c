#include "fs/tree/info.h"

#include <errno.h>
#include <string.h>

enum {
    /** Opening `info` loads an index up to this size, to find any damage. A larger one is checked at its first use. */
    CHECKED_BY_INFO = 256 << 20
};

static const char readme[] = "msfs: write a pattern, read its matching statistics. A directory is an index.\n"
                             "\n"
                             "  echo ACGT > INDEX/query          FASTA, FASTQ or a pattern a line; or gzip\n"
                             "  cat INDEX/result                 the longest match from each position\n"
                             "  ls INDEX/last/                   every view: mems.bed, gaps.bed, plot.svg...\n"
                             "  ls INDEX/last/{hits,genomes}/    every occurrence, and in which genomes\n"
                             "  cat INDEX/last/status            running, ok or error, and the cause\n"
                             "  cat INDEX/info                   also info.json, meta/, and text.fa or text/\n"
                             "\n"
                             "Named queries survive a remount. cp, mv and rm them:\n"
                             "\n"
                             "  cp reads.fq INDEX/queries/\n"
                             "  cat INDEX/results/reads.fq/summary.tsv\n"
                             "\n"
                             "Options are hidden directories: min-length=L, engine=E, input=raw, by=B...\n"
                             "\n"
                             "  cat INDEX/last/min-length=31/mems.bed\n"
                             "\n"
                             "result and last lead to your own shell's newest query, whatever others do.\n"
                             "Use named queries if parallel jobs write in one shell and read in another (two\n"
                             "lines of a make recipe), or if a shell queries while its background jobs do.\n"
                             "\n"
                             "A stat or ls -l of a view waits for the search; Ctrl-C stops it.\n";

static bool has_text(const struct node *node, const struct buffer *text) {
    return node->text.size == text->size && (!text->size || memcmp(node->text.data, text->data, text->size) == 0);
}

/** A node never changes its text. This frees `text`, or gives it to the node. */
static int text_child(struct node *directory, const char *name, const struct node_type *type, struct buffer *text,
                      struct node **child) {
    *child = node_child(directory, name, type);
    if (*child && (*child)->text.data && !has_text(*child, text)) {
        node_detach(*child);
        *child = node_child(directory, name, type);
    }
    if (!*child) {
        buffer_free(text);
        return ENOMEM;
    }
    buffer_free(&(*child)->text);
    (*child)->text = *text;
    (*child)->size = text->size;
    if (directory->mounted) {
        (*child)->modified = directory->mounted->current->modified;
    }
    return 0;
}

static int give_up(struct buffer *text, const struct error *error) {
    buffer_free(text);
    return error->code;
}

static int open_text(const struct request *request, struct handle *handle) {
    (void)request;
    struct error error;
    handle->constant = true;
    return buffer_append(&handle->text, handle->node->text.data, handle->node->text.size, &error) ? 0 : error.code;
}

static const struct node_type text_type = {.mode = S_IFREG | 0444, .open = open_text};

int readme_lookup(struct node *directory, const char *name, struct node **child) {
    struct buffer text = {0};
    struct error error;
    return buffer_append(&text, readme, strlen(readme), &error) ? text_child(directory, name, &text_type, &text, child)
                                                                : give_up(&text, &error);
}

int info_json_lookup(struct node *directory, const char *name, struct node **child) {
    struct buffer text = {0};
    struct error error;
    return index_info_json(directory->mounted->current->info, &text, &error)
               ? text_child(directory, name, &text_type, &text, child)
               : give_up(&text, &error);
}

static bool describe(const struct index_version *version, struct buffer *text, struct error *error) {
    const char *cause = index_version_error(version);
    return (!cause || buffer_printf(text, error, "error %s\n", cause)) &&
           (!version->info || index_info_text(version->info, text, error));
}

static int open_info(const struct request *request, struct handle *handle) {
    if (!handle->node->mounted->current) {
        return ESTALE;
    }
    struct index_version *version = index_version_ref(handle->node->mounted->current);
    struct error error;
    int code = 0;
    if (version->info && version->info->bytes <= CHECKED_BY_INFO &&
        !index_version_load(version, version->engine, (struct wait_limit){.request = request}, &error) &&
        error.code == EINTR) {
        code = EINTR;
    } else if (!describe(version, &handle->text, &error)) {
        code = error.code;
    } else if (!has_text(handle->node, &handle->text)) {
        /* The kernel looks the name up again, and gets a node that tells of the damage. */
        code = ESTALE;
    }
    index_version_unref(version);
    return code;
}

static const struct node_type info_type = {.mode = S_IFREG | 0444, .open = open_info};

int info_lookup(struct node *directory, const char *name, struct node **child) {
    struct buffer text = {0};
    struct error error;
    return describe(directory->mounted->current, &text, &error) ? text_child(directory, name, &info_type, &text, child)
                                                                : give_up(&text, &error);
}

static int present_info(struct mounted_index *mounted, const struct index_info **info) {
    int code = mounted_index_refresh(mounted);
    *info = code ? NULL : mounted->current->info;
    return *info ? 0 : code ? code : ENOENT;
}

static int lookup_in_meta(const struct request *request, struct node *directory, const char *name,
                          struct node **child) {
    (void)request;
    const struct index_info *info;
    int code = present_info(directory->mounted, &info);
    if (code) {
        return code;
    }
    struct buffer text = {0};
    struct error error;
    return index_info_value(info, name, &text, &error) ? text_child(directory, name, &text_type, &text, child)
                                                       : give_up(&text, &error);
}

static int list_meta(const struct request *request, struct node *directory, struct listing *listing) {
    (void)request;
    const struct index_info *info;
    int code = present_info(directory->mounted, &info);
    for (size_t key = 0; code == 0 && index_info_key(info, key); key++) {
        listing_add(listing, index_info_key(info, key), S_IFREG);
    }
    return code;
}

const struct node_type meta_type = {.mode = S_IFDIR | 0555, .lookup = lookup_in_meta, .list = list_meta};

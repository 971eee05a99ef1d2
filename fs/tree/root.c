#include "fs/tree/root.h"

#include "fs/tree/info.h"
#include "fs/tree/named.h"
#include "fs/tree/results.h"
#include "fs/tree/text.h"
#include "fs/tree/unnamed.h"

#include <errno.h>
#include <string.h>

/** Which indexes have an entry. */
enum entry_presence {
    ALWAYS,
    UNLISTED,
    IF_DESCRIBED,
    IF_SEQUENCES,
    IF_BYTES,
};

/** Each has either a type, or a function that makes it from the index as it is now. */
static const struct index_entry {
    const char *name;
    mode_t kind;
    enum entry_presence presence;
    const struct node_type *type;
    int (*lookup)(struct node *directory, const char *name, struct node **child);
} entries[] = {
    {"query", S_IFREG, ALWAYS, &query_type, NULL},
    {"result", S_IFLNK, ALWAYS, &result_link_type, NULL},
    {"last", S_IFLNK, ALWAYS, &last_link_type, NULL},
    {UNNAMED_DIRECTORY, S_IFDIR, UNLISTED, &unnamed_results_type, NULL},
    {"queries", S_IFDIR, ALWAYS, &queries_type, NULL},
    {"results", S_IFDIR, ALWAYS, &named_results_type, NULL},
    {"info", S_IFREG, ALWAYS, NULL, info_lookup},
    {"info.json", S_IFREG, IF_DESCRIBED, NULL, info_json_lookup},
    {"meta", S_IFDIR, IF_DESCRIBED, &meta_type, NULL},
    {"genomes.tsv", S_IFREG, IF_DESCRIBED, NULL, genomes_lookup},
    {"text.fa", S_IFREG, IF_SEQUENCES, NULL, fasta_lookup},
    {"text.fa.fai", S_IFREG, IF_SEQUENCES, NULL, fasta_lookup},
    {"text", S_IFDIR, IF_BYTES, NULL, records_lookup},
};

enum {
    ENTRY_COUNT = sizeof entries / sizeof *entries
};

static bool is_present(const struct index_entry *entry, const struct index_info *info) {
    if (entry->presence == ALWAYS || entry->presence == UNLISTED) {
        return true;
    }
    return info &&
           (entry->presence == IF_DESCRIBED || (info->alphabet == ALPHABET_BYTES) == (entry->presence == IF_BYTES));
}

static int lookup_in_index(const struct request *request, struct node *directory, const char *name,
                           struct node **child) {
    (void)request;
    const struct index_entry *entry = entries;
    while (entry < entries + ENTRY_COUNT && strcmp(entry->name, name) != 0) {
        entry++;
    }
    int code = entry < entries + ENTRY_COUNT ? mounted_index_refresh(directory->mounted) : ENOENT;
    if (code || !is_present(entry, directory->mounted->current->info)) {
        return code ? code : ENOENT;
    }
    if (entry->lookup) {
        return entry->lookup(directory, name, child);
    }
    *child = node_child(directory, name, entry->type);
    return *child ? 0 : ENOMEM;
}

static int list_index_directory(const struct request *request, struct node *directory, struct listing *listing) {
    (void)request;
    int code = mounted_index_refresh(directory->mounted);
    for (const struct index_entry *entry = entries; code == 0 && entry < entries + ENTRY_COUNT; entry++) {
        if (entry->presence != UNLISTED && is_present(entry, directory->mounted->current->info)) {
            listing_add(listing, entry->name, entry->kind);
        }
    }
    return code;
}

static const struct node_type index_directory_type = {
    .mode = S_IFDIR | 0555, .lookup = lookup_in_index, .list = list_index_directory};

/* An index called README takes the place of the file. */

static int lookup_in_root(const struct request *request, struct node *root, const char *name, struct node **child) {
    struct mounted_index *mounted;
    int code = mounted_index_find(request->fs, name, &mounted);
    if (code) {
        return code == ENOENT && strcmp(name, "README") == 0 ? readme_lookup(root, name, child) : code;
    }
    *child = node_child(root, name, &index_directory_type);
    if (!*child) {
        return ENOMEM;
    }
    (*child)->mounted = mounted;
    (*child)->modified = mounted->current->modified;
    return 0;
}

struct root_listing {
    struct listing *listing;
    bool has_readme;
};

static int list_index(void *context, const char *name) {
    struct root_listing *root = context;
    listing_add(root->listing, name, S_IFDIR);
    root->has_readme |= strcmp(name, "README") == 0;
    return 0;
}

static int list_root(const struct request *request, struct node *directory, struct listing *listing) {
    (void)directory;
    struct root_listing root = {.listing = listing};
    fs_unlock(request->fs);
    int code = mounted_index_scan(request->fs, list_index, &root);
    fs_lock(request->fs);
    if (!root.has_readme) {
        listing_add(listing, "README", S_IFREG);
    }
    return code;
}

const struct node_type root_type = {.mode = S_IFDIR | 0555, .lookup = lookup_in_root, .list = list_root};

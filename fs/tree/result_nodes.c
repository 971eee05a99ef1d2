#include "fs/tree/result_nodes.h"

#include "fs/queries/unnamed.h"

struct query *find_query(struct mounted_index *mounted, bool named, const char *name) {
    return named ? map_find(&mounted->named, name) : unnamed_find(mounted, name);
}

struct query *results_query(const struct node *node) {
    const struct node *directory = node->query_name ? node : node->parent;
    return find_query(node->mounted, directory->named, directory->query_name);
}

void results_set_access(const struct query *query, struct node_attributes *attributes) {
    struct stat *stat = &attributes->stat;
    mode_t readers = query->attributes.mode & 0444;
    stat->st_mode = S_ISDIR(stat->st_mode) ? S_IFDIR | readers | readers >> 2 : S_IFREG | readers;
    stat->st_uid = query->attributes.uid;
    stat->st_gid = query->attributes.gid;
    /* A named query's owner and mode can change. */
    if (!query->spool) {
        attributes->seconds = 0;
    }
}

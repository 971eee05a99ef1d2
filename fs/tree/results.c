/*
 * results/, its hidden twin for unnamed queries, and the directories of views below them. These stand for a name and
 * not for a query, so a shell that is in results/NAME sees the new results when an editor replaces queries/NAME.
 */
#include "fs/tree/tree.h"

#include "fs/queries/named.h"
#include "fs/queries/unnamed.h"

#include <errno.h>
#include <string.h>

static struct query *find_query(struct volume *volume, bool named, const char *name) {
    return named ? map_find(&volume->named, name) : unnamed_find(volume, name);
}

struct query *results_query(const struct node *node) {
    const struct node *directory = node->query_name ? node : node->parent;
    return find_query(node->volume, directory->named, directory->query_name);
}

void results_set_access(const struct query *query, struct attributes *attributes) {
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

static const struct node_type views_type;

static int views_child(struct node *parent, const char *name, const char *query_name, bool named, struct node **child) {
    *child = node_child(parent, name, &views_type);
    if (*child && !(*child)->query_name) {
        (*child)->named = named;
        (*child)->query_name = strdup(query_name);
        if (!(*child)->query_name) {
            node_unref(node_ref(*child));
            return ENOMEM;
        }
    }
    return *child ? 0 : ENOMEM;
}

static int lookup_in_views(const struct call *call, struct node *directory, const char *name, struct node **child) {
    (void)call;
    int code = volume_refresh(directory->volume);
    if (code) {
        return code;
    }
    struct path_options options = directory->options;
    bool is_option = path_options_apply(&options, name);
    if (!results_query(directory) || index_version_lacks(directory->volume->index_version, options.engine)) {
        return ENOENT;
    }
    enum view_id view;
    if (view_parse(name, &view)) {
        return view_lookup(directory, view, child);
    }
    if (strcmp(name, "status") == 0) {
        return status_lookup(directory, name, child);
    }
    code = is_option ? views_child(directory, name, directory->query_name, directory->named, child) : ENOENT;
    if (code == 0) {
        (*child)->options = options;
    }
    return code;
}

/** `status` comes last, so that tar finds it settled. */
static int list_views(const struct call *call, struct node *directory, struct listing *listing) {
    (void)call;
    for (int view = 0; view < VIEW_COUNT; view++) {
        listing_add(listing, view_names[view], S_IFREG);
    }
    listing_add(listing, "status", S_IFREG);
    return results_query(directory) ? 0 : ENOENT;
}

static int stat_views(const struct call *call, struct node *directory, bool thorough, struct attributes *attributes) {
    (void)call;
    (void)thorough;
    const struct query *query = results_query(directory);
    if (!query) {
        return ENOENT;
    }
    results_set_access(query, attributes);
    attributes->stat.st_mtim = query->attributes.modified;
    return 0;
}

static bool views_gone(const struct node *directory) {
    return !results_query(directory);
}

static const struct node_type views_type = {
    .mode = S_IFDIR,
    .lookup = lookup_in_views,
    .list = list_views,
    .stat = stat_views,
    .gone = views_gone,
};

static int lookup_result(const struct call *call, struct node *directory, const char *name, struct node **child) {
    (void)call;
    bool named = directory->type == &named_results_type;
    int code = named ? named_load(directory->volume) : 0;
    if (code || !find_query(directory->volume, named, name)) {
        return code ? code : ENOENT;
    }
    return views_child(directory, name, name, named, child);
}

static int list_results(const struct call *call, struct node *directory, struct listing *listing) {
    (void)call;
    return queries_list_as(directory->volume, S_IFDIR, listing);
}

const struct node_type named_results_type = {
    .mode = S_IFDIR | 0555,
    .permanent = true,
    .lookup = lookup_result,
    .list = list_results,
    .stat = queries_stat_times,
};

const struct node_type unnamed_results_type = {.mode = S_IFDIR | 0555, .permanent = true, .lookup = lookup_result};

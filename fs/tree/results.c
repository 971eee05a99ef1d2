#include "fs/tree/results.h"

#include "fs/queries/named.h"
#include "fs/tree/named.h"
#include "fs/tree/result_nodes.h"
#include "fs/tree/views.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

static const struct node_type view_directory_type;

static int views_child(struct node *parent, const char *name, const char *query_name, bool named, struct node **child) {
    *child = node_child(parent, name, &view_directory_type);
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

const char *results_name_within(const struct node *directory, enum view_id view) {
    const char *name = view_types[view].name;
    if (directory->prefix && strncmp(name, directory->prefix, directory->prefix_size) != 0) {
        return NULL;
    }
    /* An index that cannot be described has every view, and reading one tells why it fails. */
    const struct index_info *info = directory->mounted->current->info;
    struct view_options options = directory->options;
    struct error ignored;
    return !info || view_resolve(view, info, &options, &ignored) ? name + directory->prefix_size : NULL;
}

static int subdirectory(struct node *directory, const char *name, const struct view_options *options,
                        const char *prefix, size_t prefix_size, struct node **child) {
    int code = views_child(directory, name, directory->query_name, directory->named, child);
    if (code == 0) {
        (*child)->options = *options;
        (*child)->prefix = prefix;
        (*child)->prefix_size = prefix_size;
    }
    return code;
}

static int lookup_in_views(const struct request *request, struct node *directory, const char *name,
                           struct node **child) {
    (void)request;
    int code = mounted_index_refresh(directory->mounted);
    if (code) {
        return code;
    }
    struct view_options options = directory->options;
    struct error ignored;
    bool is_option = view_options_apply(&options, name, &ignored);
    if (!results_query(directory) || index_version_lacks(directory->mounted->current, view_options_engine(&options))) {
        return ENOENT;
    }
    if (is_option) {
        return subdirectory(directory, name, &options, directory->prefix, directory->prefix_size, child);
    }
    size_t size = strlen(name);
    for (int view = 0; view < VIEW_COUNT; view++) {
        const char *rest = results_name_within(directory, view);
        if (rest && strcmp(rest, name) == 0) {
            return view_lookup(directory, name, view, child);
        }
        if (rest && strncmp(rest, name, size) == 0 && rest[size] == '/') {
            return subdirectory(directory, name, &options, view_types[view].name, directory->prefix_size + size + 1,
                                child);
        }
    }
    return strcmp(name, "status") == 0 ? status_lookup(directory, name, child) : ENOENT;
}

/** The views of one subdirectory are neighbours in their table. `status` comes last, so that tar finds it settled. */
static int list_views(const struct request *request, struct node *directory, struct listing *listing) {
    if (!results_query(directory) || !directory->mounted->current) {
        return ENOENT;
    }
    directory->lister = request->thread;
    char last[NAME_MAX + 1] = "";
    for (int view = 0; view < VIEW_COUNT; view++) {
        const char *rest = results_name_within(directory, view);
        size_t size = rest ? strcspn(rest, "/") : 0;
        if (rest && (strncmp(rest, last, size) != 0 || last[size])) {
            snprintf(last, sizeof last, "%.*s", (int)size, rest);
            listing_add(listing, last, rest[size] ? S_IFDIR : S_IFREG);
        }
    }
    if (!directory->prefix) {
        listing_add(listing, "status", S_IFREG);
    }
    return 0;
}

static int stat_views(const struct request *request, struct node *directory, bool may_wait,
                      struct node_attributes *attributes) {
    (void)request;
    (void)may_wait;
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

static const struct node_type view_directory_type = {
    .mode = S_IFDIR,
    .lookup = lookup_in_views,
    .list = list_views,
    .stat = stat_views,
    .gone = views_gone,
};

static int lookup_result(const struct request *request, struct node *directory, const char *name, struct node **child) {
    (void)request;
    bool named = directory->type == &named_results_type;
    int code = named ? named_load(directory->mounted) : 0;
    if (code || !find_query(directory->mounted, named, name)) {
        return code ? code : ENOENT;
    }
    return views_child(directory, name, name, named, child);
}

static int list_results(const struct request *request, struct node *directory, struct listing *listing) {
    (void)request;
    return queries_list_as(directory->mounted, S_IFDIR, listing);
}

const struct node_type named_results_type = {
    .mode = S_IFDIR | 0555,
    .permanent = true,
    .lookup = lookup_result,
    .list = list_results,
    .stat = queries_stat_times,
};

const struct node_type unnamed_results_type = {.mode = S_IFDIR | 0555, .permanent = true, .lookup = lookup_result};

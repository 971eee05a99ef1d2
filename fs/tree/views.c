#include "fs/tree/views.h"

#include "core/base/minmax.h"
#include "fs/results/search.h"
#include "fs/tree/result_nodes.h"

#include <errno.h>

/** `status` waits until a search is this old, so that a short one is seen to have ended. */
static const double STATUS_SECONDS = 0.25;

/** The options that a view has here, on the index as it is now. False if the index cannot give the view. */
static bool options_of(const struct node *node, enum view_id view, struct view_options *options) {
    const struct index_info *info = node->mounted->current->info;
    struct error ignored;
    *options = node->options;
    return !info || view_resolve(view, info, options, &ignored);
}

/** The node's query, once a snapshot of it can be taken. NULL if it, or the index, is gone. Unlocks. */
static struct query *steady_query(const struct node *node) {
    struct query *query;
    while ((query = results_query(node)) && query->overwriting) {
        pthread_cond_wait(&node->fs->changed, &node->fs->lock);
    }
    const struct index_version *index_version = node->mounted->current;
    return index_version && !index_version_lacks(index_version, view_options_engine(&node->options)) ? query : NULL;
}

static struct timespec later(struct timespec a, struct timespec b) {
    return a.tv_sec > b.tv_sec || (a.tv_sec == b.tv_sec && a.tv_nsec > b.tv_nsec) ? a : b;
}

static void remember_query(struct node *node, struct query *query) {
    query_ref(query);
    query_unref(node->query);
    node->query = query;
    node->modified = later(query->attributes.modified, node->mounted->current->modified);
}

static bool is_current(const struct node *node, const struct query *query) {
    return node->query_version == query->version && node->index_serial == node->mounted->current->serial;
}

/** What a request holds while it waits for a view. */
struct view_claim {
    struct index_version *index_version;
    struct view_options options;
    struct result *result;
    bool pinned;
    struct result_view *counted;
};

static void claim_release(struct view_claim *claim) {
    if (claim->pinned) {
        cache_unpin(claim->result->entry);
    }
    result_unref(claim->result);
    index_version_unref(claim->index_version);
    *claim = (struct view_claim){0};
}

/** Whether the caller is going through the whole directory, as `ls -l` and tar do, and so will want positions too. */
static bool begins_tour(const struct request *request, const struct node *node) {
    bool begins = node->item == VIEW_MS && request->thread && node->parent->lister == request->thread;
    node->parent->lister = begins ? 0 : node->parent->lister;
    return begins;
}

/** Bind the node if need be, and find or add its result. ESTALE if its versions are no longer at hand. Unlocks. */
static int claim_result(const struct request *request, struct node *node, struct view_claim *claim) {
    struct query *query = steady_query(node);
    struct index_version *index_version = node->mounted->current;
    if (query && !node->query_version) {
        node->query_version = query->version;
        node->index_serial = index_version->serial;
        remember_query(node, query);
    }
    if (!index_version || index_version->serial != node->index_serial ||
        !options_of(node, node->item, &claim->options)) {
        return ESTALE;
    }
    claim->index_version = index_version_ref(index_version);
    /* So a query that changes between a reader's stat and its open does not fail the open. */
    if (node->result && result_usable(node->result, true)) {
        claim->result = result_ref(node->result);
        return 0;
    }
    if (!query || !is_current(node, query)) {
        return ESTALE;
    }
    struct search_key key = search_key_of(node->item, &claim->options);
    struct result *found = query_find_result(query, key, true);
    if (!found && begins_tour(request, node)) {
        key.positions = true;
        found = query_find_result(query, key, true);
    }
    claim->result = found ? result_ref(found) : query_add_result(query, key);
    if (!claim->result) {
        return ENOMEM;
    }
    result_unref(node->result);
    node->result = result_ref(claim->result);
    return 0;
}

/** Unlocks. */
static int await_search(const struct request *request, const struct node *node, struct view_claim *claim) {
    claim->counted = result_find_view(claim->result, node->item, &claim->options);
    search_start(claim->result, claim->counted, request);
    return claim->counted ? task_wait(&claim->result->search, (struct wait_limit){.request = request}) : ENOMEM;
}

/** Wait until the view is counted. Whatever this returns, call claim_release. Unlocks. */
static int claim_view(const struct request *request, struct node *node, struct view_claim *claim) {
    int code;
    do {
        claim_release(claim);
        code = claim_result(request, node, claim);
        code = code ? code : await_search(request, node, claim);
        if (code == 0) {
            claim->pinned = cache_pin(claim->result->entry);
            code = claim->pinned ? 0 : ECANCELED;
        }
    } while (code == ECANCELED && !request_interrupted(request));
    if (code) {
        return code == ECANCELED ? EINTR : code;
    }
    code = result_count(claim->result, claim->counted, claim->index_version, request);
    if (code == 0) {
        node->size = claim->counted->size;
        node->sized = true;
    }
    return code;
}

static int stat_view(const struct request *request, struct node *node, bool may_wait,
                     struct node_attributes *attributes) {
    if (may_wait && !node->sized) {
        struct view_claim claim = {0};
        int code = claim_view(request, node, &claim);
        claim_release(&claim);
        if (code == EINTR || code == ESTALE) {
            return code;
        }
    }
    const struct query *query = node->query ? node->query : results_query(node);
    if (!query) {
        return ENOENT;
    }
    results_set_access(query, attributes);
    attributes->stat.st_mtim = node->modified;
    attributes->stat.st_size = (off_t)node->size;
    if (!node->sized && !may_wait) {
        attributes_set_size_unknown(attributes);
    } else if (!node->sized) {
        /* It has failed, perhaps not for good. */
        attributes->seconds = 0;
    }
    return 0;
}

static int open_view(const struct request *request, struct handle *handle) {
    bool was_sized = handle->node->sized;
    struct view_claim claim = {0};
    int code = claim_view(request, handle->node, &claim);
    if (code == 0 && !was_sized) {
        /* The kernel has just been told that it is empty. */
        code = ESTALE;
    } else if (code == 0) {
        handle->constant = true;
        handle->reader = view_reader_new(claim.result, claim.counted, claim.index_version);
        code = handle->reader ? 0 : ENOMEM;
    }
    claim_release(&claim);
    return code;
}

static int read_view(struct handle *handle, uint64_t offset, size_t *size, uint8_t *out) {
    const struct node *node = handle->node;
    *size = offset < node->size ? min_u64(*size, node->size - offset) : 0;
    struct error error;
    fs_unlock(node->fs);
    bool read = view_reader_read(handle->reader, offset, *size, out, &error);
    fs_lock(node->fs);
    return read ? 0 : error.code;
}

static void read_view_ahead(struct handle *handle) {
    fs_unlock(handle->node->fs);
    view_reader_print_ahead(handle->reader);
    fs_lock(handle->node->fs);
}

static void close_view(struct handle *handle) {
    view_reader_free(handle->reader);
}

static const struct node_type view_file_type = {
    .mode = S_IFREG,
    .stat = stat_view,
    .open = open_view,
    .read = read_view,
    .read_ahead = read_view_ahead,
    .close = close_view,
};

int view_lookup(struct node *directory, const char *name, enum view_id view, struct node **child) {
    struct query *query = results_query(directory);
    *child = node_child(directory, name, &view_file_type);
    if (*child && (*child)->query_version && !is_current(*child, query)) {
        node_detach(*child);
        *child = node_child(directory, name, &view_file_type);
    }
    if (!*child) {
        return ENOMEM;
    }
    (*child)->item = view;
    /* make compares times, and touch changes them without making a new version. */
    if ((*child)->query_version) {
        remember_query(*child, query);
    }
    return 0;
}

/*
 * `status` tells of the search that serves mems.bed, or if there is none, of the same search without positions.
 * In a subdirectory each view has a search of its own, and a `status` that no listing shows tells of the latest.
 *
 * sendfile and splice stop at the size that the kernel was given before the open, even under direct_io. So a node's
 * first stat settles its text, and the next lookup makes a new node.
 */

/** A subdirectory's view whose search began last, or else its first. */
static enum view_id view_for_status(const struct node *node, struct query *query) {
    enum view_id chosen = VIEW_MEMS_BED;
    double latest = -1;
    for (int view = 0; node->parent->prefix && view < VIEW_COUNT; view++) {
        struct view_options options;
        if (results_name_within(node->parent, view) && options_of(node, view, &options)) {
            const struct result *result = query_find_result(query, search_key_of(view, &options), false);
            double started = result ? result->search.started : 0;
            chosen = started > latest ? (enum view_id)view : chosen;
            latest = started > latest ? started : latest;
        }
    }
    return chosen;
}

/** Find or start the search. Returns a reference, or NULL for want of memory. */
static struct result *search_for_status(const struct node *node, struct query *query) {
    enum view_id view = view_for_status(node, query);
    struct view_options options;
    options_of(node, view, &options);
    struct search_key key = search_key_of(view, &options);
    struct result *result = query_find_result(query, key, false);
    if (!result && key.view == VIEW_COUNT) {
        key.positions = false;
        result = query_find_result(query, key, false);
        /* Nearly all that min-length is given for is mems.bed and mems.paf. */
        key.positions = key.min_length > 1;
    }
    result = result ? result_ref(result) : query_add_result(query, key);
    if (result) {
        search_start(result, key.view == VIEW_COUNT ? NULL : result_find_view(result, view, &options), NULL);
    }
    return result;
}

/** Unlocks. */
static int settle_status(const struct request *request, struct node *node) {
    struct query *query = steady_query(node);
    if (!query) {
        return ESTALE;
    }
    if (!node->query_version) {
        node->query_version = query->version;
        remember_query(node, query);
    }
    node->result = node->result ? node->result : search_for_status(node, query);
    if (!node->result) {
        return ENOMEM;
    }
    struct task *search = &node->result->search;
    task_wait(search, (struct wait_limit){.request = request, .until = search->started + STATUS_SECONDS});
    struct error error;
    if (!node->sized && !result_describe(node->result, &node->text, &error)) {
        return error.code;
    }
    node->size = node->text.size;
    node->sized = true;
    return 0;
}

static int stat_status(const struct request *request, struct node *node, bool may_wait,
                       struct node_attributes *attributes) {
    int code = may_wait && !node->sized ? settle_status(request, node) : 0;
    const struct query *query = node->query ? node->query : results_query(node);
    if (code || !query) {
        return code ? code : ENOENT;
    }
    results_set_access(query, attributes);
    attributes->stat.st_ino = node->parent->status_inode;
    attributes->stat.st_size = (off_t)node->size;
    attributes->stat.st_mtim = node->modified;
    if (!node->sized) {
        attributes_set_size_unknown(attributes);
    }
    return 0;
}

static int open_status(const struct request *request, struct handle *handle) {
    (void)request;
    struct node *node = handle->node;
    if (!node->sized) {
        return ESTALE;
    }
    struct query *query = steady_query(node);
    if (query && query->version == node->query_version) {
        struct result *result = search_for_status(node, query);
        if (!result) {
            return ENOMEM;
        }
        result->search.background = true;
        result_unref(result);
    }
    struct error error;
    handle->constant = true;
    return buffer_append(&handle->text, node->text.data, node->text.size, &error) ? 0 : error.code;
}

static const struct node_type status_type = {.mode = S_IFREG, .stat = stat_status, .open = open_status};

int status_lookup(struct node *directory, const char *name, struct node **child) {
    *child = node_child(directory, name, &status_type);
    if (*child && (*child)->query_version) {
        node_detach(*child);
        *child = node_child(directory, name, &status_type);
    }
    if (*child && !directory->status_inode) {
        directory->status_inode = (*child)->id;
    }
    return *child ? 0 : ENOMEM;
}

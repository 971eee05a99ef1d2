/*
 * One search: of one version of a query, on one version of an index, with one set of options. Its blocks are kept in
 * the cache, and serve every view that needs that search. It runs once (fs/results/search.h); if it fails or is
 * dropped, another result takes its place.
 */
#pragma once

#include "fs/indexes/index_version.h"
#include "fs/results/result_view.h"
#include "fs/results/snapshot.h"

struct search_key {
    enum engine_id engine;
    uint32_t min_length;
    /** They can make a search several times slower. A search with them also serves the views that need none. */
    bool positions;
    bool raw;
    /** A view that needs more than blocks has its own search, with these options. Otherwise VIEW_COUNT and zeros. */
    enum view_id view;
    struct view_options options;
};

/** The cheapest search that serves a view. The options are from view_resolve. */
struct search_key search_key_of(enum view_id view, const struct view_options *options);

struct result {
    unsigned references;
    struct result *next;
    struct search_key key;
    uint64_t index_serial;
    struct task search;
    /** A list. */
    struct result_view *views;
    /** Chunk i is block i, packed, or with a key.view, some of its bytes. NULL unless the search runs or is done. */
    struct cache_entry *entry;

    /* While the search runs. */
    struct snapshot snapshot;
    struct index_version *index_version;
    /** A view that is counted along the way, on all the search's threads, which spares it a pass. May be NULL. */
    struct result_view *first_view;
    struct view_state first_view_state;
    uint64_t bytes_done;

    /* Once it has ended. */
    size_t blocks;
    uint64_t patterns;
    char *warning;
    /** What cache_room gave when the search failed for want of it. */
    uint64_t room;
};

/** Whether it has an answer, will have one, or has a failure that still stands. Only `retry` lets one lapse. */
bool result_usable(struct result *result, bool retry);

static inline struct result *result_ref(struct result *result) {
    result->references++;
    return result;
}

/** Takes NULL. */
void result_unref(struct result *result);

/**
 * The usable result on this version of the index that serves the key best, or NULL. It takes no reference, and forgets
 * the unusable ones.
 */
struct result *results_find(struct result **list, const struct index_version *index_version, struct search_key key,
                            bool retry);

/** Empty a list. Searches go on only for those who are waiting. */
void results_forget(struct result **list);

/** Find or add a view. NULL for want of memory. */
struct result_view *result_find_view(struct result *result, enum view_id view, const struct view_options *options);

/** One of its views as store/views knows it. */
struct view result_bind_view(const struct result *result, const struct result_view *counted,
                             const struct index_version *index_version);

/** Count a view, unless that is done. The result must be done and pinned, and come from `index_version`. Unlocks. */
int result_count(struct result *result, struct result_view *counted, struct index_version *index_version,
                 const struct request *request);

/** Append the text of `status`. */
bool result_describe(const struct result *result, struct buffer *out, struct error *error);

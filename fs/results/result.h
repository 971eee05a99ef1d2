/*
 * One search: of one version of a query, on one index version, with one set of options. Its blocks are kept in the
 * cache, and serve every view that needs that search. It runs once; if it fails or is dropped, another result takes its
 * place.
 */
#pragma once

#include "fs/queries/query.h"
#include "store/views/view.h"

struct search_key {
    enum engine_id engine;
    uint32_t min_length;
    bool raw;
    /** A view that needs more than blocks has a search of its own, with these options. Otherwise VIEW_COUNT and zeros.
     */
    enum view_id view;
    struct view_options options;
};

/** The search that serves a view. The options are from view_resolve. */
struct search_key search_key_of(enum view_id view, const struct view_options *options);

struct result {
    unsigned references;
    struct result *next;
    struct search_key key;
    uint64_t index_version_serial;
    struct task search;
    /** A list (fs/results/rendering.h). */
    struct rendering *renderings;
    /** Chunk i is block i, packed, or with a key.view, a part of its bytes. NULL once the search has failed. */
    struct cache_entry *entry;

    /* While the search runs. */
    struct snapshot snapshot;
    struct index_version *index_version;
    /** A view that is counted along the way, on all the search's threads, which spares it a pass. May be NULL. */
    struct rendering *rider;
    struct view_state rider_state;
    const char *phase;
    uint64_t bytes_done;

    /* Once it has ended. */
    size_t blocks;
    uint64_t patterns;
    char *warning;
    /** What cache_room gave when the search failed for want of it. */
    uint64_t room;
};

/** Whether it has an answer, will have one, or has a failure that still stands. Only `retry` lets a failure grow old.
 */
bool result_usable(struct result *result, bool retry);

/** The usable result for the query and its volume's index version as they are now, or NULL. It takes no reference. */
struct result *result_find(struct query *query, struct search_key key, bool retry);

/**
 * Add a result for a query that has a name and is not `overwriting`, on its volume's index version. Call result_start
 * before unlocking. Returns a reference, or NULL for want of memory.
 */
struct result *result_new(struct query *query, struct search_key key);

/** Start the search if it is new. `rider` and `call`, whose thread does a tiny search itself, may be NULL. Unlocks. */
void result_start(struct result *result, struct rendering *rider, const struct call *call);

static inline struct result *result_ref(struct result *result) {
    result->references++;
    return result;
}

/** Takes NULL. */
void result_unref(struct result *result);

/** Empty the query's list. Searches go on only for those who are waiting. */
void results_forget(struct query *query);

/** Append the text of `status`. */
bool result_describe(const struct result *result, struct buffer *out, struct error *error);

/*
 * A query: bytes that change, and the results of their present version. Those of a named query are in a file
 * (fs/queries/named.h), and those of an unnamed one in the cache (fs/queries/unnamed.h).
 */
#pragma once

#include "fs/queries/mounted_index.h"
#include "fs/queries/query_file.h"
#include "fs/results/result.h"

struct query {
    /** Its key in the index's map, which holds a reference. NULL once it is removed. */
    char *name;
    unsigned references;
    struct mounted_index *mounted;
    /** A number that no other query or version has had. */
    uint64_t version;
    uint64_t size;
    struct query_attributes attributes;
    /** More about attributes.fault, or NULL. */
    char *fault_message;
    /** A list, which holds a reference to each. */
    struct result *results;
    /** Handles, and others who need the bytes to stay at hand. */
    unsigned users;
    /** Someone is changing it, and may have let go of the lock. */
    bool busy;

    /* A named query. */
    /** Open while there are users, or else -1. */
    int file;
    /** Bytes below `size` are being changed, so no snapshot can be taken. */
    bool overwriting;
    /** Shared with the snapshots that read the present file. May be NULL. */
    struct file_users *file_users;
    /** The kernel's node for it, or NULL. */
    struct node *node;

    /* An unnamed query. */
    uint64_t serial;
    /** Its first `size` bytes are the query. It is pinned while there are users. */
    struct spool *spool;
    /** Whether a later query has taken over the right to append to the spool. */
    bool continued;
    /** Where its writer has read back to, in the version `read_version`. */
    struct spool_reader read_back;
    uint64_t read_version;
};

/** Add an empty query to one of its index's maps, which then holds the one reference. NULL for want of memory. */
struct query *query_add(struct mounted_index *mounted, struct map *map, const char *name,
                        const struct query_attributes *attributes);

static inline struct query *query_ref(struct query *query) {
    query->references++;
    return query;
}

/** Takes NULL. */
void query_unref(struct query *query);

/** Take away the name, the results and the map's reference. With NULL for `map`, it is out of the map already. */
void query_remove(struct query *query, struct map *map);

/** Wait for any other change to end, and mark the query busy. Unlocks. */
void query_begin_change(struct query *query);

void query_end_change(struct query *query);

/** Start a new version, of this size. */
void query_changed(struct query *query, uint64_t size);

/** Start a new version that has failed. NULL clears the fault, and starts none. */
void query_set_fault(struct query *query, const struct error *error);

/** EFBIG if a query may not reach offset + size. */
bool query_check_size(const struct query *query, uint64_t offset, uint64_t size, struct error *error);

/** The usable result for the query and its index as they are now, or NULL. It takes no reference. */
struct result *query_find_result(struct query *query, struct search_key key, bool retry);

/**
 * Add a result for a query that has a name and is not `overwriting`, on its index. Call search_start
 * before unlocking. Returns a reference, or NULL for want of memory.
 */
struct result *query_add_result(struct query *query, struct search_key key);

/* Unnamed queries: each open of `query` starts one. It lives in the cache, under its serial number as a name. */
#pragma once

#include "fs/queries/query.h"

enum {
    /** Of every unnamed query's name, so that the links to them have one size. */
    UNNAMED_NAME_LENGTH = 16
};

/** The query of this name, unless it has been dropped. */
struct query *unnamed_find(struct mounted_index *mounted, const char *name);

/** Set *query to the caller's, or to NULL if it has none. ESTALE if that has been dropped. Unlocks. */
int unnamed_of_caller(struct mounted_index *mounted, const struct request *request, struct query **query);

/** Start the caller's next query, empty or as a copy of its last, and keep it until unnamed_close. Unlocks. */
int unnamed_open(struct mounted_index *mounted, const struct request *request, bool append, struct query **query);

/** Unlocks. */
void unnamed_close(struct query *query);

/** Read back what has been written, between unnamed_open and unnamed_close. Lower *size at the end. Unlocks. */
int unnamed_read(struct query *query, uint64_t offset, size_t *size, uint8_t *out);

#define UNNAMED_AT_END UINT64_MAX

/** Write at the end, or past it. Any failure fails the query. Unlocks. */
int unnamed_write(struct query *query, uint64_t offset, const void *bytes, size_t size);

/** Unlocks. */
int unnamed_truncate(struct query *query, uint64_t size);

/** Remove the queries that have been dropped, and all but the newest of those that no link leads to. Unlocks. */
void unnamed_sweep(struct mounted_index *mounted);

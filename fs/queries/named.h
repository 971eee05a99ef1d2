/*
 * Named queries. Every change goes straight to the file, so killing the daemon loses nothing. A search reads a prefix
 * of that file, which an append leaves alone; any other change to a file that is being searched is made on a copy.
 */
#pragma once

#include "fs/queries/query.h"

/** Read the index's queries from the state directory, the first time. */
int named_load(struct mounted_index *mounted);

/** The name must be new. */
int named_create(struct mounted_index *mounted, const char *name, const struct query_attributes *attributes,
                 struct query **query);

int named_unlink(struct query *query);

/** Replaces any query that has the new name. */
int named_rename(struct query *query, const char *name);

/** Keep the query and query->file until named_close, even if it is removed. The calls below need this. */
int named_open(struct query *query);

void named_close(struct query *query);

/** A failure marks the query incomplete, unless it is a handle's `first` write and leaves it as it was. Unlocks. */
int named_write(struct query *query, uint64_t offset, const void *bytes, size_t size, bool first);

/** Unlocks. */
int named_truncate(struct query *query, uint64_t size);

/** Set the owner, the mode and the time, between query_begin_change and query_end_change. */
int named_set_attributes(struct query *query, const struct query_attributes *attributes);

/** Sync the index's directory, and unless it is NULL, the query. Unlocks. */
int named_sync(struct mounted_index *mounted, struct query *query);

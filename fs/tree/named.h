/* queries/ and its files. The kernel checks their permissions. */
#pragma once

#include "fs/tree/node.h"

extern const struct node_type queries_type;

/** These three take a directory of any type, and refuse all but queries/. */
int queries_create(const struct request *request, struct node *directory, const char *name, mode_t mode,
                   struct node **child);
int queries_unlink(struct node *directory, const char *name);
int queries_rename(struct node *from, const char *name, struct node *to, const char *new_name, unsigned flags);

/** List the named queries as files of this kind. */
int queries_list_as(struct mounted_index *mounted, mode_t kind, struct listing *listing);

/** For a directory that has an entry for each named query. */
int queries_stat_times(const struct request *request, struct node *node, bool may_wait,
                       struct node_attributes *attributes);

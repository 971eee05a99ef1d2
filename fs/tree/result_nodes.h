/* What the directories and the files of a result share: they stand for a query's name, and show its owner. */
#pragma once

#include "fs/tree/node.h"

/** NULL if there is none. */
struct query *find_query(struct mounted_index *mounted, bool named, const char *name);

/** The query that a node in a result's directory stands for now, or NULL. */
struct query *results_query(const struct node *node);

/** What a directory of views calls one, such as "reads/matched" or "matched". NULL if it does not have it. */
const char *results_name_within(const struct node *directory, enum view_id view);
/** Show a node to those who may read the query. */
void results_set_access(const struct query *query, struct node_attributes *attributes);

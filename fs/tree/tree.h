/* The types of node that make up the tree, each defined in the tree_*.c file that its group names. */
#pragma once

#include "fs/tree/node.h"

/* root */
extern const struct node_type root_type;

/* info */
extern const struct node_type meta_type;
int readme_lookup(struct node *directory, const char *name, struct node **child);
int info_lookup(struct node *directory, const char *name, struct node **child);
int info_json_lookup(struct node *directory, const char *name, struct node **child);

/* text */
int fasta_lookup(struct node *directory, const char *name, struct node **child);
int records_lookup(struct node *directory, const char *name, struct node **child);

/* unnamed */
#define UNNAMED_DIRECTORY ".unnamed"
extern const struct node_type query_type;
extern const struct node_type result_link_type;
extern const struct node_type last_link_type;

/* named */
extern const struct node_type queries_type;
/** These three take a directory of any type, and refuse all but queries/. */
int queries_create(const struct call *call, struct node *directory, const char *name, mode_t mode, struct node **child);
int queries_unlink(struct node *directory, const char *name);
int queries_rename(struct node *from, const char *name, struct node *to, const char *new_name, unsigned flags);
/** List the named queries as files of this kind. */
int queries_list_as(struct volume *volume, mode_t kind, struct listing *listing);
/** For a directory that has an entry for each named query. */
int queries_stat_times(const struct call *call, struct node *node, bool thorough, struct attributes *attributes);

/* results */
extern const struct node_type named_results_type;
extern const struct node_type unnamed_results_type;
/** The query that a node in a result's directory stands for now, or NULL. */
struct query *results_query(const struct node *node);
/** Show a node to those who may read the query. */
void results_set_access(const struct query *query, struct attributes *attributes);

/* views */
int status_lookup(struct node *directory, const char *name, struct node **child);
int view_lookup(struct node *directory, const char *name, enum view_id view, struct node **child);

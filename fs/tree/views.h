/*
 * The views and `status`. A view's node is bound, at its first stat or open, to the versions of the query and the index
 * at that moment. It shows those for ever; once either changes, the name leads to a new node.
 */
#pragma once

#include "fs/tree/node.h"

int status_lookup(struct node *directory, const char *name, struct node **child);

int view_lookup(struct node *directory, const char *name, enum view_id view, struct node **child);

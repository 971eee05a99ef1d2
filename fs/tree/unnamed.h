/* `query`, and the links `result` and `last`, which lead each caller to its own. */
#pragma once

#include "fs/tree/node.h"

#define UNNAMED_DIRECTORY ".unnamed"

extern const struct node_type query_type;
extern const struct node_type result_link_type;
extern const struct node_type last_link_type;

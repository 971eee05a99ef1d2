/* The root, and the directory of each index. */
#pragma once

#include "fs/tree/node.h"

extern const struct node_type root_type;

/* The heavy path decomposition of T_suf. A leaf has at most lg z + 1 light nodes above it or at it. */
#pragma once

#include "core/attractor/patricia.h"

/** The first of the node's children that has the most leaves, or 0 if it has none. */
uint64_t heavy_child(const struct plain_tree *tree, uint64_t node);

/** Whether a heavy path starts at the node. */
bool is_light(const struct plain_tree *tree, uint64_t node);

/**
 * For each leaf i below a light node, set exits[i] to the lowest node above it on that node's heavy path, counted in
 * levels below the light node. O(leaves).
 */
void heavy_path_exits(const struct plain_tree *tree, uint64_t light, uint64_t *exits);

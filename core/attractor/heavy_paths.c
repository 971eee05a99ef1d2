#include "core/attractor/heavy_paths.h"

uint64_t heavy_child(const struct plain_tree *tree, uint64_t node) {
    const struct tree_node *parent = &tree->nodes[node];
    uint64_t heavy = 0;
    uint64_t most = 0;
    for (uint64_t child = parent->first_child; child < parent->first_child + parent->child_count; child++) {
        uint64_t leaves = tree->nodes[child].to - tree->nodes[child].from;
        if (leaves > most) {
            heavy = child;
            most = leaves;
        }
    }
    return heavy;
}

bool is_light(const struct plain_tree *tree, uint64_t node) {
    return node == 0 || heavy_child(tree, tree->nodes[node].parent) != node;
}

static void fill(uint64_t *exits, uint64_t from, uint64_t to, uint64_t levels) {
    for (uint64_t leaf = from; leaf < to; leaf++) {
        exits[leaf] = levels;
    }
}

void heavy_path_exits(const struct plain_tree *tree, uint64_t light, uint64_t *exits) {
    const struct tree_node *node = &tree->nodes[light];
    uint64_t levels = 0;
    for (uint64_t heavy = heavy_child(tree, light); heavy; heavy = heavy_child(tree, heavy)) {
        const struct tree_node *below = &tree->nodes[heavy];
        fill(exits, node->from, below->from, levels);
        fill(exits, below->to, node->to, levels++);
        node = below;
    }
    fill(exits, node->from, node->to, levels);
}

#include "core/attractor/induced_tree.h"

#include "core/base/minmax.h"

#include <stdlib.h>

static void note_levels(struct inducer *inducer, const struct plain_tree *tree, const struct tree_node *node) {
    /* The strings that end at an inner node count as leaves one level below it. */
    uint64_t ended = node->child_count ? tree->nodes[node->first_child].from : node->to;
    for (uint64_t leaf = node->from; leaf < ended; leaf++) {
        inducer->leaf_levels[leaf] = node->level + node->inner;
        if (leaf > node->from) {
            inducer->fork_levels[leaf] = node->level;
        }
    }
    if (node->from > tree->nodes[node->parent].from) {
        inducer->fork_levels[node->from] = node->level - 1;
    }
}

bool inducer_init(struct inducer *inducer, const struct plain_tree *reversed, struct error *error) {
    uint64_t leaves = reversed->nodes[0].to;
    uint64_t levels = reversed->nodes[reversed->count - 1].level + 2;
    *inducer = (struct inducer){
        .leaf_levels = calloc(leaves + 1, sizeof *inducer->leaf_levels),
        .fork_levels = calloc(leaves + 1, sizeof *inducer->fork_levels),
        .nodes = calloc(2 * leaves + 1, sizeof *inducer->nodes),
        .open = calloc(levels, sizeof *inducer->open),
        .ancestors = calloc(levels, sizeof *inducer->ancestors),
    };
    if (!inducer->leaf_levels || !inducer->fork_levels || !inducer->nodes || !inducer->open || !inducer->ancestors) {
        return error_memory(error);
    }
    for (size_t node = 0; node < reversed->count; node++) {
        note_levels(inducer, reversed, &reversed->nodes[node]);
    }
    return range_min_build(&inducer->forks, inducer->fork_levels, leaves, error);
}

void inducer_free(struct inducer *inducer) {
    free(inducer->leaf_levels);
    free(inducer->fork_levels);
    range_min_free(&inducer->forks);
    free(inducer->nodes);
    free(inducer->open);
    free(inducer->ancestors);
}

static uint64_t fork_level(const struct inducer *inducer, uint64_t column, uint64_t later) {
    return inducer->fork_levels[range_min_find(&inducer->forks, column + 1, later + 1)];
}

/** Going from right to left, a node is complete at its leftmost leaf, which gives preorder backwards from `out`. */
static struct special_node *list_nodes(struct inducer *inducer, const struct special_leaf *leaves, size_t count,
                                       struct special_node *out) {
    struct special_node *open = inducer->open;
    size_t height = 0;
    for (size_t i = count; i-- > 0;) {
        uint64_t column = leaves[i].column;
        uint64_t fork = i ? fork_level(inducer, leaves[i - 1].column, column) : 0;
        struct special_node node = {column, 0, inducer->leaf_levels[column], leaves[i].partner, column};
        *--out = node;
        for (; height && (i == 0 || open[height - 1].level > fork); height--) {
            node.level = open[height - 1].level;
            node.partner = max_u64(node.partner, open[height - 1].partner);
            node.last_column = open[height - 1].last_column;
            *--out = node;
        }
        if (height && open[height - 1].level == fork) {
            open[height - 1].partner = max_u64(open[height - 1].partner, node.partner);
        } else {
            node.level = fork;
            open[height++] = node;
        }
    }
    return out;
}

static void link_skyline(struct special_node *nodes, size_t count, uint64_t *ancestors) {
    size_t height = 0;
    for (size_t i = 0; i < count; i++) {
        while (height && nodes[ancestors[height - 1]].last_column < nodes[i].column) {
            height--;
        }
        if (height) {
            const struct special_node *parent = &nodes[ancestors[height - 1]];
            uint64_t distance = i - ancestors[height - 1];
            if (parent->partner > nodes[i].partner) {
                nodes[i].skyline = distance;
            } else if (parent->skyline) {
                nodes[i].skyline = distance + parent->skyline;
            }
        }
        ancestors[height++] = i;
    }
}

const struct special_node *inducer_run(struct inducer *inducer, const struct special_leaf *leaves, size_t *count) {
    struct special_node *end = inducer->nodes + 2 * *count;
    struct special_node *nodes = list_nodes(inducer, leaves, *count, end);
    *count = end - nodes;
    link_skyline(nodes, *count, inducer->ancestors);
    return nodes;
}

#include "tests/core/attractor/sample.h"

#include "core/attractor/heavy_paths.h"

#include <stdlib.h>

static uint64_t leaves_of(const struct tree_node *node) {
    return node->to - node->from;
}

/** Walk up from the node. On the way, each heavy path is left at the first of its nodes to be met. */
static void check_ancestors(const struct plain_tree *tree, uint64_t node, uint64_t *exits) {
    uint64_t leaf = tree->nodes[node].from;
    uint64_t exit_level = tree->nodes[node].level;
    unsigned light_nodes = 0;
    for (bool done = false; !done; node = tree->nodes[node].parent) {
        if (is_light(tree, node)) {
            heavy_path_exits(tree, node, exits);
            assert_int_equal(tree->nodes[node].level + exits[leaf], exit_level);
            exit_level = tree->nodes[node].level - 1;
            light_nodes++;
        }
        done = node == 0;
    }
    assert_in_range(light_nodes, 1, bits_for(leaves_of(tree->nodes)));
}

static void heavy_children_are_largest_and_leaves_know_their_exits(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round++) {
        struct sample sample;
        struct error error;
        struct plain_tree tree;
        sample_open_seeded(&sample, round, 1500);
        assert_true(patricia_expand(&sample.solution.index.suffixes, &tree, &error));
        uint64_t *exits = calloc(sample.attractor.count, sizeof *exits);
        for (uint64_t number = 1; number < tree.count; number++) {
            const struct tree_node *node = &tree.nodes[number];
            const struct tree_node *heavy = &tree.nodes[heavy_child(&tree, node->parent)];
            assert_int_equal(heavy->parent, node->parent);
            assert_true(leaves_of(heavy) >= leaves_of(node));
            if (node->child_count == 0 || tree.nodes[node->first_child].from > node->from) {
                check_ancestors(&tree, number, exits);
            }
        }
        free(exits);
        free(tree.nodes);
        sample_close(&sample);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(heavy_children_are_largest_and_leaves_know_their_exits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

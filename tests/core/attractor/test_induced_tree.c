#include "tests/core/attractor/sample.h"

#include "core/attractor/induced_tree.h"

#include <stdlib.h>

struct leaves {
    struct special_leaf *items;
    size_t count;
};

/** The special leaves among some columns, summed up as one node. Its `column` is UINT64_MAX if there are none. */
static struct special_node naive_node(struct leaves leaves, uint64_t from, uint64_t to, uint64_t level) {
    struct special_node node = {.column = UINT64_MAX, .level = level};
    for (const struct special_leaf *leaf = leaves.items; leaf < leaves.items + leaves.count; leaf++) {
        if (from <= leaf->column && leaf->column < to) {
            node.column = node.column == UINT64_MAX ? leaf->column : node.column;
            node.last_column = leaf->column;
            node.partner = leaf->partner > node.partner ? leaf->partner : node.partner;
        }
    }
    return node;
}

/** Append the special nodes below a node of T_rev in preorder. One is special if no child has all its leaves. */
static size_t naive_preorder(const struct plain_tree *tree, const struct tree_node *node, struct leaves leaves,
                             struct special_node *out, size_t count) {
    struct special_node whole = naive_node(leaves, node->from, node->to, node->level);
    const struct tree_node *children = &tree->nodes[node->first_child];
    bool special = whole.column != UINT64_MAX && (!node->inner || whole.column < whole.last_column);
    for (const struct tree_node *child = children; child < children + node->child_count; child++) {
        special &= whole.column < child->from || whole.last_column >= child->to;
    }
    out[count] = whole;
    count += special;
    for (uint64_t column = node->from; node->inner && column < (node->child_count ? children->from : node->to);
         column++) {
        out[count] = naive_node(leaves, column, column + 1, node->level + 1);
        count += out[count].column == column;
    }
    for (const struct tree_node *child = children; child < children + node->child_count; child++) {
        count = naive_preorder(tree, child, leaves, out, count);
    }
    return count;
}

static void naive_skyline(struct special_node *nodes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        for (size_t above = 0; above < i; above++) {
            if (nodes[above].last_column >= nodes[i].column && nodes[above].partner > nodes[i].partner) {
                nodes[i].skyline = i - above;
            }
        }
    }
}

static void subtrees_and_their_pointers_equal_their_definitions(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round++) {
        struct sample sample;
        struct error error;
        struct plain_tree tree;
        struct inducer inducer;
        sample_open_seeded(&sample, round, 1000);
        assert_true(patricia_expand(&sample.solution.index.reversed, &tree, &error));
        assert_true(inducer_init(&inducer, &tree, &error));
        size_t columns = sample.attractor.count;
        struct leaves leaves = {.items = calloc(columns, sizeof *leaves.items)};
        struct special_node *expected = calloc(2 * columns + 1, sizeof *expected);
        for (uint64_t spacing = 1; spacing < 200; spacing *= 3) {
            leaves.count = 0;
            for (uint64_t column = spacing % columns / 2; column < columns;
                 column += 1 + random_below(&sample.seed, spacing)) {
                leaves.items[leaves.count++] = (struct special_leaf){column, random_below(&sample.seed, 9)};
            }
            size_t count = leaves.count;
            const struct special_node *nodes = inducer_run(&inducer, leaves.items, &count);
            assert_int_equal(count, naive_preorder(&tree, tree.nodes, leaves, expected, 0));
            naive_skyline(expected, count);
            assert_memory_equal(nodes, expected, count * sizeof *nodes);
        }
        free(expected);
        free(leaves.items);
        inducer_free(&inducer);
        free(tree.nodes);
        sample_close(&sample);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(subtrees_and_their_pointers_equal_their_definitions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

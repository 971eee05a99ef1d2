#include "core/attractor/heavy_paths.h"
#include "core/attractor/induced_tree.h"
#include "core/attractor/skyline.h"

#include <stdlib.h>

enum field {
    STARTS,
    COLUMNS,
    E0,
    E1,
    E2,
    FIELDS,
};

static const char *const section_names[FIELDS] = {"skyline.starts", "skyline.columns", "skyline.e0", "skyline.e1",
                                                  "skyline.e2"};

struct forest {
    struct plain_tree suffixes;
    struct inducer inducer;
    /* For each row of the grid. */
    uint64_t *columns;
    uint64_t *exits;
    struct special_leaf *leaves;
    struct framed_writer writers[FIELDS];
};

static bool forest_init(struct forest *forest, const struct phrase_index *index, struct error *error) {
    struct plain_tree reversed;
    bool ok = patricia_expand(&index->reversed, &reversed, error) && inducer_init(&forest->inducer, &reversed, error);
    free(reversed.nodes);
    if (!ok || !patricia_expand(&index->suffixes, &forest->suffixes, error)) {
        return false;
    }
    uint64_t count = index->grid.rows.count;
    forest->columns = calloc(count + 1, sizeof *forest->columns);
    forest->exits = calloc(count + 1, sizeof *forest->exits);
    forest->leaves = calloc(count + 1, sizeof *forest->leaves);
    if (!forest->columns || !forest->exits || !forest->leaves) {
        return error_memory(error);
    }
    for (uint64_t column = 0; column < count; column++) {
        forest->columns[packed_get(&index->grid.rows, column)] = column;
    }
    return true;
}

static void forest_free(struct forest *forest) {
    free(forest->suffixes.nodes);
    inducer_free(&forest->inducer);
    free(forest->columns);
    free(forest->exits);
    free(forest->leaves);
}

static int compare_columns(const void *one, const void *other) {
    const struct special_leaf *a = one;
    const struct special_leaf *b = other;
    return (a->column > b->column) - (a->column < b->column);
}

static bool add_subtree(struct forest *forest, uint64_t light, struct error *error) {
    const struct tree_node *node = &forest->suffixes.nodes[light];
    size_t count = node->to - node->from;
    if (count == 0) {
        return true;
    }
    heavy_path_exits(&forest->suffixes, light, forest->exits);
    for (uint64_t row = node->from; row < node->to; row++) {
        forest->leaves[row - node->from] = (struct special_leaf){forest->columns[row], forest->exits[row]};
    }
    qsort(forest->leaves, count, sizeof *forest->leaves, compare_columns);
    const struct special_node *nodes = inducer_run(&forest->inducer, forest->leaves, &count);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = framed_append(&forest->writers[COLUMNS], nodes[i].column, error) &&
             framed_append(&forest->writers[E0], nodes[i].skyline, error) &&
             framed_append(&forest->writers[E1], nodes[i].level, error) &&
             framed_append(&forest->writers[E2], nodes[i].partner, error);
    }
    return ok;
}

bool skyline_build(const struct phrase_index *index, struct sections *sections, struct error *error) {
    struct forest forest = {0};
    bool ok = forest_init(&forest, index, error) && framed_append(&forest.writers[STARTS], 0, error);
    for (uint64_t node = 0; ok && node < forest.suffixes.count; node++) {
        ok = (!is_light(&forest.suffixes, node) || add_subtree(&forest, node, error)) &&
             framed_append(&forest.writers[STARTS], forest.writers[COLUMNS].count, error);
    }
    forest_free(&forest);
    for (unsigned field = 0; field < FIELDS; field++) {
        ok = ok && framed_store(&forest.writers[field], sections, section_names[field], error);
        framed_writer_free(&forest.writers[field]);
    }
    return ok;
}

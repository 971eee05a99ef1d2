#include "core/attractor/phrase_index.h"

#include <stdlib.h>

bool phrase_index_open(struct phrase_index *index, const struct sections *sections, const struct text_shape *shape,
                       struct error *error) {
    index->shape = *shape;
    if (!block_tree_open(&index->text, sections, shape, error) ||
        !framed_open(&index->boundaries, sections, "attractor.boundaries", error) ||
        !packed_open(&index->phrases, sections, "attractor.phrases", error) ||
        !grid_open(&index->grid, sections, error)) {
        return false;
    }
    uint64_t count = index->grid.rows.count;
    if (index->phrases.count != count || index->boundaries.count != count + 1) {
        return section_damaged(error, "attractor.phrases", "its count does not fit the grid");
    }
    for (uint64_t row = 0; row < count; row++) {
        if (packed_get(&index->phrases, row) >= count) {
            return section_damaged(error, "attractor.phrases", "a phrase is out of range");
        }
    }
    return patricia_open(&index->reversed, sections, "attractor.rev", count, error) &&
           patricia_open(&index->suffixes, sections, "attractor.suf", count, error);
}

/** The items are known to be below their count. */
static bool verify_permutation(const struct packed *items, const char *name, struct error *error) {
    bool *seen = calloc(items->count + 1, sizeof *seen);
    if (!seen) {
        return error_memory(error);
    }
    uint64_t i = 0;
    for (; i < items->count && !seen[packed_get(items, i)]; i++) {
        seen[packed_get(items, i)] = true;
    }
    free(seen);
    return i == items->count || section_damaged(error, name, "an item is repeated");
}

static bool verify_points(const struct phrase_index *index, struct error *error) {
    for (uint64_t i = 0; i < index->phrases.count; i++) {
        uint64_t boundary = framed_get(&index->boundaries, i + 1);
        if (boundary <= framed_get(&index->boundaries, i) || boundary >= index->shape.length) {
            return section_damaged(error, "attractor.boundaries", "they do not rise within the text");
        }
        if (wavelet_matrix_neighbours(&index->grid.matrix, i, i + 1, 0).successor != packed_get(&index->grid.rows, i)) {
            return section_damaged(error, "attractor.grid.matrix", "it differs from the rows");
        }
    }
    return verify_permutation(&index->phrases, "attractor.phrases", error) &&
           verify_permutation(&index->grid.rows, "attractor.grid.rows", error);
}

/** The code at a depth of a leaf's string, or BREAK if that is outside the text. */
static unsigned leaf_code(const struct phrase_index *index, const struct patricia *tree, uint64_t leaf,
                          uint64_t depth) {
    uint64_t at = tree == &index->suffixes
                      ? phrase_index_boundary(index, leaf) + depth
                      : phrase_index_boundary(index, packed_get(&index->grid.rows, leaf)) - 1 - depth;
    uint16_t code;
    block_tree_extract(&index->text, at, 1, &code);
    return code;
}

static bool verify_tree(const struct phrase_index *index, const struct patricia *tree, const char *name,
                        struct error *error) {
    struct plain_tree plain;
    if (!patricia_expand(tree, &plain, error)) {
        return false;
    }
    bool sound = true;
    for (uint64_t number = 1; sound && number < plain.count; number++) {
        const struct tree_node *node = &plain.nodes[number];
        uint64_t depth = framed_get(&tree->depths, bit_vector_rank(&tree->inner, node->parent));
        uint64_t label = packed_get(&tree->labels, number);
        sound =
            leaf_code(index, tree, node->from, depth) == label && leaf_code(index, tree, node->to - 1, depth) == label;
    }
    free(plain.nodes);
    return sound || section_damaged(error, name, "an edge differs from the text");
}

bool phrase_index_verify(const struct phrase_index *index, struct error *error) {
    return verify_points(index, error) && verify_tree(index, &index->reversed, "attractor.rev.labels", error) &&
           verify_tree(index, &index->suffixes, "attractor.suf.labels", error);
}

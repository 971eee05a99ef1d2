#include "core/attractor/patricia.h"

#include "core/base/minmax.h"
#include "core/succinct/section_name.h"

#include <stdlib.h>

/** The node among the siblings [first, end) that has this label, or `end`. */
static uint64_t find_child(const struct patricia *tree, uint64_t first, uint64_t end, uint64_t code) {
    uint64_t limit = end;
    while (limit - first > 4) {
        uint64_t middle = first + (limit - first) / 2;
        if (packed_get(&tree->labels, middle) <= code) {
            first = middle;
        } else {
            limit = middle;
        }
    }
    /* Which child it is cannot be predicted, so look at all four without a branch. Sections are padded. */
    uint64_t found = end;
    for (uint64_t node = first; node < first + 4; node++) {
        found = ((packed_get(&tree->labels, node) == code) & (node < limit)) ? node : found;
    }
    return found;
}

static bool step_down(const struct patricia *tree, const struct step *parent, uint64_t code, struct step *step) {
    uint64_t end = min_u64(framed_get(&tree->children, parent->inner + 1), tree->labels.count);
    uint64_t first = min_u64(framed_get(&tree->children, parent->inner), end);
    __builtin_prefetch(tree->inner.blocks[first / BIT_BLOCK_BITS].words + first / 64 % 4);
    __builtin_prefetch(&tree->offsets.frames[first / FRAME_ITEMS]);
    uint64_t node = find_child(tree, first, end, code);
    if (node == end) {
        return false;
    }
    uint64_t from = min_u64(parent->from + framed_get(&tree->offsets, node), parent->to - 1);
    *step = (struct step){node, STEP_LEAF, from, from + 1, UINT64_MAX, node - first};
    if (bit_vector_get(&tree->inner, node)) {
        bool youngest = node + 1 == end;
        uint64_t to = parent->from + framed_get(&tree->offsets, node + !youngest);
        step->to = youngest ? parent->to : min_u64(max_u64(to, from + 1), parent->to);
        step->inner = bit_vector_rank(&tree->inner, node);
        step->depth = max_u64(framed_get(&tree->depths, step->inner), parent->depth + 1);
    }
    return true;
}

void patricia_descend(const struct patricia *tree, const struct probe *probe, struct path *path) {
    struct step *step = path->steps;
    *step = (struct step){.to = tree->leaves};
    while (step < path->steps + tree->height && step->depth < probe->length) {
        uint64_t at = probe->backward ? probe->at - 1 - step->depth : probe->at + step->depth;
        if (!step_down(tree, step, packed_get(probe->pattern, at), step + 1)) {
            break;
        }
        step++;
    }
    path->last = step - path->steps;
}

/** The first child of a level's first inner node starts the next level. */
static size_t count_levels_below_root(const struct patricia *tree) {
    size_t height = 0;
    for (uint64_t start = 0; tree->leaves; height++) {
        uint64_t next = framed_get(&tree->children, bit_vector_rank(&tree->inner, start));
        if (next <= start || next >= tree->labels.count) {
            break;
        }
        start = next;
    }
    return height;
}

bool patricia_open(struct patricia *tree, const struct sections *sections, const char *name, uint64_t leaves,
                   struct error *error) {
    if (!bit_vector_open(&tree->inner, sections, SECTION_PART(name, "inner"), error) ||
        !packed_open(&tree->labels, sections, SECTION_PART(name, "labels"), error) ||
        !framed_open(&tree->offsets, sections, SECTION_PART(name, "offsets"), error) ||
        !framed_open(&tree->depths, sections, SECTION_PART(name, "depths"), error) ||
        !framed_open(&tree->children, sections, SECTION_PART(name, "children"), error)) {
        return false;
    }
    uint64_t nodes = tree->inner.count;
    if (nodes == 0 || !bit_vector_get(&tree->inner, 0) || tree->labels.count != nodes || tree->offsets.count != nodes ||
        tree->depths.count != tree->inner.ones || tree->children.count != tree->inner.ones + 1) {
        return section_damaged(error, SECTION_PART(name, "inner"), "it does not fit the rest of its tree");
    }
    tree->leaves = leaves;
    tree->height = count_levels_below_root(tree);
    return true;
}

/** Fill in the children of an inner node, which must be the next nodes not yet filled in. */
static bool expand_children(const struct patricia *tree, struct plain_tree *plain, uint64_t number) {
    struct tree_node *parent = &plain->nodes[number];
    uint64_t inner = bit_vector_rank(&tree->inner, number);
    uint64_t end = framed_get(&tree->children, inner + 1);
    parent->first_child = framed_get(&tree->children, inner);
    if (parent->first_child != plain->count || end - plain->count > 256 || end > tree->labels.count) {
        return false;
    }
    parent->child_count = end - parent->first_child;
    for (; plain->count < end; plain->count++) {
        uint64_t node = plain->count;
        struct tree_node child = {
            .from = parent->from + framed_get(&tree->offsets, node),
            .to = node + 1 < end ? parent->from + framed_get(&tree->offsets, node + 1) : parent->to,
            .parent = number,
            .level = parent->level + 1,
            .inner = bit_vector_get(&tree->inner, node),
        };
        if (child.from >= child.to || child.to > parent->to || child.inner != (child.to - child.from > 1) ||
            (number && child.to - child.from == parent->to - parent->from)) {
            return false;
        }
        plain->nodes[node] = child;
    }
    return true;
}

bool patricia_expand(const struct patricia *tree, struct plain_tree *plain, struct error *error) {
    *plain = (struct plain_tree){.nodes = calloc(tree->labels.count, sizeof *plain->nodes), .count = 1};
    if (!plain->nodes) {
        return error_memory(error);
    }
    plain->nodes[0] = (struct tree_node){.to = tree->leaves, .inner = true};
    bool sound = true;
    for (uint64_t node = 0; sound && node < plain->count; node++) {
        sound = !plain->nodes[node].inner || expand_children(tree, plain, node);
    }
    if (!sound || plain->count != tree->labels.count) {
        free(plain->nodes);
        *plain = (struct plain_tree){0};
        return section_damaged(error, "attractor.*.children", "the nodes do not make a tree");
    }
    return true;
}

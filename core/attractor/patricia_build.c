/* A node is a range of strings. Its depth is the least LCP value within it, and its children start where that recurs.
 */
#include "core/attractor/patricia.h"
#include "core/base/alphabet.h"
#include "core/succinct/range_min.h"
#include "core/succinct/section_name.h"

#include <stdlib.h>

struct queued {
    uint64_t from;
    uint64_t to;
    uint8_t label;
};

struct growth {
    const struct sorted_strings *strings;
    struct range_min minima;
    /** The nodes so far, in breadth-first order. */
    struct queued *nodes;
    size_t count;
    size_t capacity;
    struct framed_writer offsets;
    struct framed_writer depths;
    struct framed_writer children;
};

static bool is_inner(const struct growth *growth, size_t node) {
    return node == 0 || growth->nodes[node].to - growth->nodes[node].from > 1;
}

static bool add_node(struct growth *growth, struct queued node, uint64_t offset, struct error *error) {
    if (!array_reserve(growth->nodes, growth->capacity, growth->count + 1, error)) {
        return false;
    }
    growth->nodes[growth->count++] = node;
    return framed_append(&growth->offsets, offset, error);
}

/** The end of the strings from `from` on, but before `to`, that share more than `depth` codes. */
static uint64_t child_end(const struct growth *growth, uint64_t from, uint64_t to, uint64_t depth) {
    if (to - from == 1) {
        return to;
    }
    uint64_t least = range_min_find(&growth->minima, from + 1, to);
    return growth->strings->common[least] == depth ? least : to;
}

static bool add_children(struct growth *growth, size_t number, struct error *error) {
    const struct sorted_strings *strings = growth->strings;
    struct queued node = growth->nodes[number];
    uint64_t depth = number ? strings->common[range_min_find(&growth->minima, node.from + 1, node.to)] : 0;
    bool ok = framed_append(&growth->depths, depth, error) && framed_append(&growth->children, growth->count, error);
    for (uint64_t from = node.from; ok && from < node.to;) {
        uint64_t to = child_end(growth, from, node.to, depth);
        unsigned code = strings->code(strings->context, from, depth);
        ok = code == BREAK || add_node(growth, (struct queued){from, to, code}, from - node.from, error);
        from = to;
    }
    return ok;
}

static bool store(struct growth *growth, struct sections *sections, const char *name, struct error *error) {
    struct bit_vector inner;
    struct packed labels;
    if (!bit_vector_create(&inner, sections, SECTION_PART(name, "inner"), growth->count, error) ||
        !packed_create(&labels, sections, SECTION_PART(name, "labels"), growth->count, growth->strings->code_bits,
                       error)) {
        return false;
    }
    for (size_t node = 0; node < growth->count; node++) {
        packed_set(&labels, node, growth->nodes[node].label);
        if (is_inner(growth, node)) {
            bit_vector_set(&inner, node);
        }
    }
    bit_vector_finish(&inner);
    return framed_store(&growth->offsets, sections, SECTION_PART(name, "offsets"), error) &&
           framed_store(&growth->depths, sections, SECTION_PART(name, "depths"), error) &&
           framed_store(&growth->children, sections, SECTION_PART(name, "children"), error);
}

bool patricia_build(const struct sorted_strings *strings, struct sections *sections, const char *name,
                    struct error *error) {
    struct growth growth = {.strings = strings};
    bool ok = range_min_build(&growth.minima, strings->common, strings->count, error) &&
              add_node(&growth, (struct queued){.to = strings->count}, 0, error);
    for (size_t node = 0; ok && node < growth.count; node++) {
        ok = !is_inner(&growth, node) || add_children(&growth, node, error);
    }
    ok = ok && framed_append(&growth.children, growth.count, error) && store(&growth, sections, name, error);
    range_min_free(&growth.minima);
    free(growth.nodes);
    framed_writer_free(&growth.offsets);
    framed_writer_free(&growth.depths);
    framed_writer_free(&growth.children);
    return ok;
}

/*
 * What the kernels share. They are written once for vectors of any width, and a file includes them after it has
 * defined:
 *
 *     TARGET, KERNEL               the attributes of a function, and of one that is inlined
 *     WIDTH, vector, condition     how many 64-bit numbers a vector has, which `greater` takes as signed; a truth value
 * for each spread, greater, is_zero, least, choose, count_bits, condition_bits, condition_from_bits, load_planes
 */
#pragma once

#include "core/sbwt/sbwt.h"

typedef double reals __attribute__((vector_size(sizeof(vector))));

KERNEL vector load(const void *from) {
    vector items;
    memcpy(&items, from, sizeof items);
    return items;
}

KERNEL void store(void *to, vector items) {
    memcpy(to, &items, sizeof items);
}

KERNEL vector pick_plane(const vector *planes, condition even, condition low) {
    return choose(low, choose(even, planes[0], planes[1]), choose(even, planes[2], planes[3]));
}

/* Vectors have no such division of integers. A double whose exponent is 52 has a whole number in its low bits. */
KERNEL vector line_number(vector node) {
#if WIDTH == 1
    return node / LINE_NODES;
#else
    const uint64_t exponent = UINT64_C(0x433) << 52;
    reals middle = (reals)(node | exponent) - (0x1p52 + LINE_NODES / 2.0 - 1) - 0.5;
    return (vector)(middle * (1.0 / LINE_NODES) + (0x1p52 + 0x1p51)) & (UINT64_MAX >> 13);
#endif
}

/* Note where the nodes are, in these arrays, and return the addresses of their blocks. */
KERNEL vector find_nodes(const struct sbwt *sbwt, vector node, const struct sbwt_line **lines, int64_t *offsets) {
    _Static_assert(LINE_NODES == 64 - 8 && sizeof *sbwt->blocks == 32 + 8, "these are multiplied by shifts");
    vector number = line_number(node);
    vector block = number / BLOCK_LINES;
    store(lines, number * sizeof *sbwt->lines + (uintptr_t)sbwt->lines);
    store(offsets, node - (number << 6) + (number << 3));
    return (block << 5) + (block << 3) + (uintptr_t)sbwt->blocks;
}

/* The count in the top bytes of a base's two planes. */
KERNEL vector edges_before(vector edges, vector codes) {
    return edges >> LINE_NODES | (codes >> (LINE_NODES - 8) & 0xff00);
}

/* The sampled nodes, but for those that lead nowhere. */
KERNEL vector joins_and_regulars(const vector *codes) {
    vector top = codes[0] & codes[1] & codes[2] & codes[3];
    return top | top >> 1 | REGULAR_SAMPLES;
}

/* This only matters for a damaged index. */
KERNEL vector within_nodes(const struct sbwt *sbwt, vector node) {
    return least(node & UINT64_MAX >> 1, spread((int64_t)sbwt->nodes));
}

/*
 * The short level of the compact layout: the text's distinct L-mers as a spectral BWT (Alanko, Puglisi and Vuohtoniemi)
 * with their longest common suffixes (Alanko, Biagi and Puglisi). It takes 9.2 bits an L-mer, and a position for one in
 * about 15. docs/format-compact.md specifies the sections.
 *
 * A node is an L-mer, or the fewer bases after a BREAK, and the nodes are in the order of their bases read backwards.
 * Nodes that share their last L - 1 bases have the same successors, and each edge is kept at only one of them. So every
 * node has one edge coming in, and the n-th edge with some base leads to the n-th node that ends with it.
 *
 * A search holds a length and any one node that ends with the match. To go on by a base, it finds the nearest nodes
 * above and below that have this edge, and follows the one that shares more with the node in hand. Nearly always both
 * are in the same cache line as that node.
 *
 * Where paths join, the nodes share L - 1 bases. Everywhere else a node has one predecessor, so a place in the text of
 * a later node is also a place of the path that led to it. That gives a match its position: walk on to a sampled node,
 * as every node at a join is. It also lets a match grow past L until it meets a join.
 */
#pragma once

#include "core/base/cpu.h"
#include "core/base/minmax.h"
#include "core/succinct/packed.h"
#include "core/text/text.h"

#define SBWT_SHAPE "sbwt.shape"
#define SBWT_LINES "sbwt.lines"
#define SBWT_BLOCKS "sbwt.blocks"
#define SBWT_COUNTS "sbwt.sample_counts"
#define SBWT_SAMPLES "sbwt.samples"
#define SBWT_TABLE "sbwt.table"

enum {
    LINE_NODES = 56,
    /** So that a count within a block fits 16 bits. */
    BLOCK_LINES = 1024,
    /** The code of a shared length of L - 1. Each code below is one base less, and 0 is that or anything less. */
    TOP_CODE = 15,
    /** An item of the table is a node above this many bits of length. */
    TABLE_LENGTH_BITS = 4,
    SHORTEST_NODE = 2,
};

#define LINE_MASK ((UINT64_C(1) << LINE_NODES) - 1)
/** The nodes of every line that are sampled. The last is, since only the next line tells whether it is at a join. */
#define REGULAR_SAMPLES (UINT64_C(1) << 17 | UINT64_C(1) << 36 | UINT64_C(1) << 55)

/**
 * Eight bit planes. The top bytes of edges[c] and codes[c] are the low and high bytes of how many edges with the base c
 * the block has before this line.
 */
struct sbwt_line {
    _Alignas(64) uint64_t edges[4];
    /** What each node shares with the one before it, lowest bit first. */
    uint64_t codes[4];
};

struct sbwt_block {
    /** Where the block's first edge with each base leads. */
    uint64_t targets[4];
    uint64_t samples_before;
};

struct sbwt_shape {
    uint64_t node_length;
    /** The lines have at least one more, with no edge and the code 0. */
    uint64_t nodes;
};

struct sbwt {
    unsigned node_length;
    uint64_t nodes;
    uint64_t line_count;
    const struct sbwt_line *lines;
    const struct sbwt_block *blocks;
    /** For each two lines, how many samples the block has before the second. */
    const uint16_t *sample_counts;
    /** For each sampled node, the length of a prefix of the text that ends with it. */
    struct packed samples;
    /** For every string of table_length bases, its longest suffix in the text. It serves the lengths below all codes.
     */
    struct packed table;
    unsigned table_length;
};

/** A string that occurs, and a node that ends with it. */
struct sbwt_match {
    uint64_t node;
    uint32_t length;
};

static inline unsigned sbwt_table_length(unsigned node_length) {
    return max_u64(node_length, TOP_CODE + 1) - TOP_CODE;
}

/** The shared length that the code 0 stands for, which is negative for short nodes. */
static inline int64_t sbwt_floor(const struct sbwt *sbwt) {
    return (int64_t)sbwt->node_length - 1 - TOP_CODE;
}

/** The first `count` nodes of a line. */
ALWAYS_INLINE uint64_t line_first(unsigned count) {
    return (UINT64_C(1) << count) - 1;
}

ALWAYS_INLINE unsigned line_edges_before(const struct sbwt_line *line, unsigned base) {
    return line->edges[base] >> LINE_NODES | line->codes[base] >> LINE_NODES << 8;
}

/** The nodes at a join, those that lead nowhere, and the regular ones. */
ALWAYS_INLINE uint64_t line_samples(const struct sbwt_line *line) {
    uint64_t top = line->codes[0] & line->codes[1] & line->codes[2] & line->codes[3];
    uint64_t leading_on = line->edges[0] | line->edges[1] | line->edges[2] | line->edges[3];
    return (top | top >> 1 | ~leading_on | REGULAR_SAMPLES) & LINE_MASK;
}

/** Where the first edge with this base leads, of those at the node or after it. It is at most `nodes`. */
ALWAYS_INLINE uint64_t sbwt_follow(const struct sbwt *sbwt, uint64_t node, unsigned base) {
    uint64_t number = node / LINE_NODES;
    const struct sbwt_line *line = &sbwt->lines[number];
    return min_u64(sbwt->blocks[number / BLOCK_LINES].targets[base] + line_edges_before(line, base) +
                       __builtin_popcountll(line->edges[base] & line_first(node % LINE_NODES)),
                   sbwt->nodes);
}

/** What sbwt_sample_number reads beside the node's line. */
ALWAYS_INLINE const uint16_t *sbwt_sample_count(const struct sbwt *sbwt, uint64_t node) {
    return &sbwt->sample_counts[node / LINE_NODES / 2];
}

/** The place of a sampled node in `samples`. */
ALWAYS_INLINE uint64_t sbwt_sample_number(const struct sbwt *sbwt, uint64_t node) {
    uint64_t number = node / LINE_NODES;
    uint64_t sampled = line_samples(&sbwt->lines[number]);
    uint64_t before = __builtin_popcountll(sampled & line_first(node % LINE_NODES)) -
                      (__builtin_popcountll(sampled) & ((number & 1) - 1));
    return min_u64(sbwt->blocks[number / BLOCK_LINES].samples_before + *sbwt_sample_count(sbwt, node) + before,
                   sbwt->samples.count - 1);
}

/**
 * The longest suffix, of at most `most` bases, that the text has of a string whose last base is in the word's top bits.
 * `most` is at most L. This needs no codes and no table, and takes O(L lg L) cache misses.
 */
struct sbwt_match sbwt_longest_suffix(const struct sbwt *sbwt, uint64_t word, unsigned most);

/**
 * The longest suffix of a match and one more base, for when the nearest edges with that base are lines away.
 * The match's own node must not have one.
 * `word` holds them as above.
 */
struct sbwt_match sbwt_step_far(const struct sbwt *sbwt, struct sbwt_match match, uint64_t word);

/** The item of the table for a string, whose last base is in the highest bits. */
uint64_t sbwt_table_item(const struct sbwt *sbwt, uint64_t string);

/** View the sections. O(1): instead of checking the counts, whatever reads them keeps within bounds. */
bool sbwt_open(struct sbwt *sbwt, const struct sections *sections, struct error *error);

/** Check the counts, the table, and that the samples are in the nodes' order. */
bool sbwt_verify(const struct sbwt *sbwt, const struct text *text, struct error *error);

/* Builds the sections of core/sbwt/sbwt.h from runs that are cut at nodes, writing each line as it is done. */
#pragma once

#include "core/construct/runs/suffix_run.h"
#include "core/sbwt/sbwt.h"

/** All that it allocates belongs to the sections. */
struct sbwt_builder {
    struct sections *sections;
    unsigned node_length;
    struct sbwt_line *lines;
    struct sbwt_block *blocks;
    uint16_t *sample_counts;
    struct packed samples;
    uint64_t line_count;
    uint64_t line_capacity;
    /** The edges with each base and the samples so far. */
    struct sbwt_block totals;

    /** The line under way: its nodes, and for each its code above a bit for each edge, and a prefix that ends with it.
     */
    unsigned filled;
    uint8_t nodes[LINE_NODES];
    uint64_t prefixes[LINE_NODES];
    /** The edges so far of the nodes that share L - 1 bases with the last. */
    unsigned shared_edges;
};

/** The length that suits a text: the shortest whose table is small and yet is seldom needed. */
unsigned sbwt_node_length_for(const struct text *text);

bool sbwt_builder_init(struct sbwt_builder *builder, const struct text *text, unsigned node_length,
                       struct sections *sections, struct error *error);

bool sbwt_builder_take(struct sbwt_builder *builder, const struct suffix_run *runs, size_t count, struct error *error);

/** After the last run, complete the sections and view them. */
bool sbwt_builder_finish(struct sbwt_builder *builder, struct sbwt *sbwt, unsigned threads, struct error *error);

/** The bytes of the sections, where so many of the nodes are at joins. */
uint64_t sbwt_estimate(const struct text *text, uint64_t nodes, uint64_t joins);

#include "core/sbwt/build.h"

#include "core/base/workers.h"

enum {
    /* The table has about one item for every 4^this nodes. */
    TABLE_SHORTFALL = 4,
    /* A multiple of 8, so that a task's items are whole bytes. */
    ITEMS_PER_TASK = 1 << 12,
};

unsigned sbwt_node_length_for(const struct text *text) {
    unsigned chance = bits_for(text->novelty.novel_symbols << text->shape.both_strands) / 2;
    return min_u64(max_u64(chance, TABLE_SHORTFALL + 1) - TABLE_SHORTFALL + TOP_CODE, LONGEST_NODE);
}

static bool resize_lines(struct sbwt_builder *builder, uint64_t lines, struct error *error) {
    struct sections *sections = builder->sections;
    uint64_t blocks = (lines + BLOCK_LINES - 1) / BLOCK_LINES;
    builder->line_capacity = lines;
    builder->lines = sections_resize(sections, SBWT_LINES, lines * sizeof *builder->lines, error);
    builder->blocks = sections_resize(sections, SBWT_BLOCKS, blocks * sizeof *builder->blocks, error);
    builder->sample_counts = sections_resize(sections, SBWT_COUNTS, (lines + 1) / 2 * sizeof(uint16_t), error);
    return builder->lines && builder->blocks && builder->sample_counts;
}

bool sbwt_builder_init(struct sbwt_builder *builder, const struct text *text, unsigned node_length,
                       struct sections *sections, struct error *error) {
    *builder = (struct sbwt_builder){.sections = sections, .node_length = node_length};
    return sections_add(sections, SBWT_LINES, 0, error) && sections_add(sections, SBWT_BLOCKS, 0, error) &&
           sections_add(sections, SBWT_COUNTS, 0, error) &&
           packed_create(&builder->samples, sections, SBWT_SAMPLES, 0, bits_for(text_total(&text->shape)), error);
}

static bool make_room(struct sbwt_builder *builder, struct error *error) {
    uint64_t lines = builder->line_count;
    uint64_t samples = builder->totals.samples_before + LINE_NODES;
    return (lines < builder->line_capacity || resize_lines(builder, lines + lines / 8 + 16, error)) &&
           (samples <= builder->samples.count ||
            packed_resize(&builder->samples, builder->sections, SBWT_SAMPLES, samples + samples / 8, error));
}

/* The same bit of every node's byte. The product gathers eight of them. */
static uint64_t plane_of(const uint8_t *nodes, unsigned bit) {
    uint64_t plane = 0;
    for (unsigned from = 0; from < LINE_NODES; from += 8) {
        uint64_t bytes;
        memcpy(&bytes, nodes + from, sizeof bytes);
        plane |= (bytes >> bit & UINT64_C(0x0101010101010101)) * UINT64_C(0x0102040810204080) >> 56 << from;
    }
    return plane;
}

static bool write_line(struct sbwt_builder *builder, struct error *error) {
    if (!make_room(builder, error)) {
        return false;
    }
    uint64_t number = builder->line_count++;
    struct sbwt_line *line = &builder->lines[number];
    struct sbwt_block *block = &builder->blocks[number / BLOCK_LINES];
    struct sbwt_block *totals = &builder->totals;
    if (number % BLOCK_LINES == 0) {
        *block = *totals;
    }
    if (number == 0) {
        builder->nodes[0] &= 0xf;
    }
    for (unsigned base = 0; base < 4; base++) {
        uint64_t edges = plane_of(builder->nodes, base);
        uint64_t before = totals->targets[base] - block->targets[base];
        line->edges[base] = edges | before << LINE_NODES;
        line->codes[base] = plane_of(builder->nodes, 4 + base) | before >> 8 << LINE_NODES;
        totals->targets[base] += __builtin_popcountll(edges);
    }
    for (uint64_t sampled = line_samples(line); sampled; sampled &= sampled - 1) {
        packed_set(&builder->samples, totals->samples_before++, builder->prefixes[__builtin_ctzll(sampled)]);
    }
    if (number % 2 == 0) {
        builder->sample_counts[number / 2] = totals->samples_before - block->samples_before;
    }
    builder->filled = 0;
    return true;
}

bool sbwt_builder_take(struct sbwt_builder *builder, const struct suffix_run *runs, size_t count, struct error *error) {
    const uint64_t top = builder->node_length - 1;
    for (const struct suffix_run *run = runs; run < runs + count; run++) {
        if (run->begins_node) {
            if (builder->filled == LINE_NODES && !write_line(builder, error)) {
                return false;
            }
            builder->shared_edges &= -(unsigned)(run->common_before == top);
            builder->nodes[builder->filled] = (TOP_CODE - min_u64(top - run->common_before, TOP_CODE)) << 4;
            builder->prefixes[builder->filled++] = run->first;
        }
        unsigned edge = (run->symbol != BREAK) << run->symbol % 4;
        builder->nodes[builder->filled - 1] |= edge & ~builder->shared_edges;
        builder->shared_edges |= edge;
    }
    return true;
}

static bool write_last_lines(struct sbwt_builder *builder, struct error *error) {
    if (builder->filled == LINE_NODES && !write_line(builder, error)) {
        return false;
    }
    for (unsigned i = builder->filled; i < LINE_NODES; i++) {
        builder->nodes[i] = 0;
        builder->prefixes[i] = 0;
    }
    return write_line(builder, error) && resize_lines(builder, builder->line_count, error) &&
           packed_resize(&builder->samples, builder->sections, SBWT_SAMPLES, builder->totals.samples_before, error);
}

/* The nodes that end with no base come first, and then those that end with each. */
static void place_targets(const struct sbwt_builder *builder, uint64_t nodes) {
    for (int base = 3; base >= 0; base--) {
        nodes -= builder->totals.targets[base];
        for (uint64_t block = 0; block * BLOCK_LINES < builder->line_count; block++) {
            builder->blocks[block].targets[base] += nodes;
        }
    }
}

/* packed_set would touch the bytes of the next task. */
static bool fill_table(void *context, unsigned worker, uint64_t task, struct error *error) {
    (void)worker, (void)error;
    const struct sbwt *sbwt = context;
    uint8_t bytes[ITEMS_PER_TASK * sizeof(uint64_t)] = {0};
    struct packed own = sbwt->table;
    uint64_t count = min_u64(ITEMS_PER_TASK, own.count);
    own.bytes = bytes;
    for (uint64_t i = 0; i < count; i++) {
        packed_set(&own, i, sbwt_table_item(sbwt, task * ITEMS_PER_TASK + i));
    }
    memcpy(sbwt->table.bytes + task * ITEMS_PER_TASK / 8 * own.width, bytes, (count * own.width + 7) / 8);
    return true;
}

bool sbwt_builder_finish(struct sbwt_builder *builder, struct sbwt *sbwt, unsigned threads, struct error *error) {
    struct sections *sections = builder->sections;
    uint64_t nodes = builder->line_count * LINE_NODES + builder->filled;
    uint64_t items = UINT64_C(1) << 2 * sbwt_table_length(builder->node_length);
    struct sbwt_shape *shape = sections_add(sections, SBWT_SHAPE, sizeof *shape, error);
    struct packed table;
    if (!shape || !write_last_lines(builder, error) ||
        !packed_create(&table, sections, SBWT_TABLE, items, bits_for(nodes) + TABLE_LENGTH_BITS, error)) {
        return false;
    }
    *shape = (struct sbwt_shape){builder->node_length, nodes};
    place_targets(builder, nodes);
    return sbwt_open(sbwt, sections, error) &&
           workers_run(threads, (items - 1) / ITEMS_PER_TASK + 1, fill_table, sbwt, error);
}

uint64_t sbwt_estimate(const struct text *text, uint64_t nodes, uint64_t joins) {
    uint64_t lines = nodes / LINE_NODES + 1;
    uint64_t samples = lines * __builtin_popcountll(REGULAR_SAMPLES) + joins;
    uint64_t items = UINT64_C(1) << 2 * sbwt_table_length(sbwt_node_length_for(text));
    return lines * (sizeof(struct sbwt_line) + 1) + samples * bits_for(text_total(&text->shape)) / 8 +
           items * (bits_for(nodes) + TABLE_LENGTH_BITS) / 8;
}

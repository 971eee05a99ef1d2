#include "core/construct/runs/suffix_run.h"
#include "core/sbwt/sbwt.h"
#include "core/text/strands.h"

static bool verify_counts(const struct sbwt *sbwt, struct error *error) {
    struct sbwt_block so_far = sbwt->blocks[0];
    so_far.samples_before = 0;
    for (uint64_t number = 0; number < sbwt->line_count; number++) {
        const struct sbwt_line *line = &sbwt->lines[number];
        const struct sbwt_block *block = &sbwt->blocks[number / BLOCK_LINES];
        for (unsigned base = 0; base < 4; base++) {
            if (block->targets[base] + line_edges_before(line, base) != so_far.targets[base]) {
                return section_damaged(error, SBWT_LINES, "a count of edges is wrong");
            }
            so_far.targets[base] += __builtin_popcountll(line->edges[base] & LINE_MASK);
        }
        so_far.samples_before += __builtin_popcountll(line_samples(line));
        if (number % 2 == 0 && block->samples_before + sbwt->sample_counts[number / 2] != so_far.samples_before) {
            return section_damaged(error, SBWT_COUNTS, "a count of samples is wrong");
        }
    }
    for (unsigned base = 0; base < 4; base++) {
        if (so_far.targets[base] != (base < 3 ? sbwt->blocks[0].targets[base + 1] : sbwt->nodes)) {
            return section_damaged(error, SBWT_BLOCKS, "the edges do not lead to every node once");
        }
    }
    return so_far.samples_before == sbwt->samples.count ||
           section_damaged(error, SBWT_SAMPLES, "they are not as many as the sampled nodes");
}

/* A number that sorts as the node that a prefix of the text ends with. */
static uint64_t node_key(const struct text *text, unsigned node_length, uint64_t prefix) {
    uint16_t symbols[LONGEST_NODE];
    unsigned count = min_u64(node_length, prefix);
    text_read(text, prefix - count, count, symbols);
    uint64_t key = 0;
    unsigned length = 0;
    for (; length < count && symbols[count - 1 - length] != BREAK; length++) {
        key |= (uint64_t)symbols[count - 1 - length] << (62 - 2 * length);
    }
    return key | length << 1 | (length < count);
}

static bool verify_samples(const struct sbwt *sbwt, const struct text *text, struct error *error) {
    uint64_t padding = LINE_NODES - sbwt->nodes % LINE_NODES;
    for (uint64_t i = 0, before = 0; i + padding < sbwt->samples.count; i++) {
        uint64_t prefix = packed_get(&sbwt->samples, i);
        if (prefix >= text_total(&text->shape)) {
            return section_damaged(error, SBWT_SAMPLES, "a sample lies outside the text");
        }
        uint64_t key = node_key(text, sbwt->node_length, prefix);
        if (i && key <= before) {
            return section_damaged(error, SBWT_SAMPLES, "a sample is out of order");
        }
        before = key;
    }
    return true;
}

static bool verify_table(const struct sbwt *sbwt, struct error *error) {
    for (uint64_t string = 0; string < sbwt->table.count; string++) {
        if (packed_get(&sbwt->table, string) != sbwt_table_item(sbwt, string)) {
            return section_damaged(error, SBWT_TABLE, "an item names the wrong node");
        }
    }
    return true;
}

bool sbwt_verify(const struct sbwt *sbwt, const struct text *text, struct error *error) {
    return verify_counts(sbwt, error) && verify_table(sbwt, error) && verify_samples(sbwt, text, error);
}

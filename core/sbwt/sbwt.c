#include "core/sbwt/sbwt.h"

#include "core/construct/runs/suffix_run.h"

enum {
    /* After so many lines without the edge, searching from scratch is the surer way. */
    FAR_LINES = 6
};

/* The first node that ends with the word's last `length` bases, or `nodes` if none does. */
static uint64_t find(const struct sbwt *sbwt, uint64_t word, unsigned length) {
    uint64_t low = 0;
    uint64_t high = sbwt->nodes;
    for (; length && low < high; length--) {
        unsigned base = word >> (64 - 2 * length) & 3;
        low = sbwt_follow(sbwt, low, base);
        high = sbwt_follow(sbwt, high, base);
    }
    return low < high ? low : sbwt->nodes;
}

struct sbwt_match sbwt_longest_suffix(const struct sbwt *sbwt, uint64_t word, unsigned most) {
    struct sbwt_match best = {0, 0};
    for (unsigned length = most; best.length < most; length = (best.length + most + 1) / 2) {
        uint64_t node = find(sbwt, word, length);
        if (node < sbwt->nodes) {
            best = (struct sbwt_match){node, length};
        } else {
            most = length - 1;
        }
    }
    return best;
}

uint64_t sbwt_table_item(const struct sbwt *sbwt, uint64_t string) {
    struct sbwt_match match = sbwt_longest_suffix(sbwt, string << (64 - 2 * sbwt->table_length), sbwt->table_length);
    return match.node << TABLE_LENGTH_BITS | match.length;
}

/* The least code of some of a line's nodes, or TOP_CODE of none. */
static int64_t least_code(const struct sbwt_line *line, uint64_t nodes) {
    int64_t code = 0;
    for (int plane = 3; plane >= 0; plane--) {
        uint64_t clear = nodes & ~line->codes[plane];
        code = 2 * code + !clear;
        nodes = clear ? clear : nodes;
    }
    return code;
}

/* One direction of a search for an edge: the last line seen, and the least code on the way. */
struct edge_scan {
    uint64_t line;
    int64_t code;
    bool found;
};

/* Look among these nodes of the scan's line. */
static void scan_line(const struct sbwt *sbwt, struct edge_scan *scan, uint64_t nodes, bool up, unsigned base) {
    const struct sbwt_line *line = &sbwt->lines[scan->line];
    uint64_t edges = line->edges[base] & nodes;
    uint64_t passed = !edges ? UINT64_MAX : up ? ~line_first(bits_for(edges)) : edges ^ (edges - 1);
    scan->code = min_u64(scan->code, least_code(line, passed & nodes));
    scan->found = edges;
}

/* The codes only fall as a scan goes on, so the side with the higher one is the only one that need go on. */
struct sbwt_match sbwt_step_far(const struct sbwt *sbwt, struct sbwt_match match, uint64_t word) {
    unsigned base = word >> 62;
    uint64_t number = match.node / LINE_NODES;
    uint64_t above = line_first(match.node % LINE_NODES + 1);
    uint64_t held = max_u64(match.length + TOP_CODE + 1, sbwt->node_length) - sbwt->node_length;
    struct edge_scan up = {number, held, false};
    struct edge_scan down = up;
    scan_line(sbwt, &up, above, true, base);
    scan_line(sbwt, &down, ~above & LINE_MASK, false, base);
    for (unsigned seen = 0;; seen++) {
        bool upwards = 2 * up.code + up.found >= 2 * down.code + down.found;
        struct edge_scan *best = upwards ? &up : &down;
        int64_t length = sbwt_floor(sbwt) + best->code + 1;
        if (best->code == 0 || length <= 0 || seen == FAR_LINES) {
            return sbwt_longest_suffix(sbwt, word, length > 0 ? min_u64(length, match.length + 1) : 0);
        }
        if (best->found) {
            uint64_t node = sbwt_follow(sbwt, match.node, base) +
                            (sbwt->lines[number].edges[base] >> match.node % LINE_NODES & 1) - upwards;
            return (struct sbwt_match){min_u64(node, sbwt->nodes), length};
        }
        best->line = min_u64(upwards ? best->line - 1 : best->line + 1, sbwt->line_count - 1);
        scan_line(sbwt, best, LINE_MASK, upwards, base);
    }
}

static const void *view(const struct sections *sections, const char *name, uint64_t size, struct error *error) {
    const struct section *section = sections_find(sections, name);
    if (!section || section->size != size) {
        section_report_damage(error, name, section ? "its size does not fit the nodes" : "it is missing");
        return NULL;
    }
    return section->data;
}

bool sbwt_open(struct sbwt *sbwt, const struct sections *sections, struct error *error) {
    const struct sbwt_shape *shape = view(sections, SBWT_SHAPE, sizeof *shape, error);
    if (!shape) {
        return false;
    }
    if (shape->node_length < SHORTEST_NODE || shape->node_length > LONGEST_NODE || shape->nodes > 2 * TEXT_MAX_LENGTH) {
        return section_damaged(error, SBWT_SHAPE, "the nodes' length or number is out of range");
    }
    uint64_t lines = shape->nodes / LINE_NODES + 1;
    *sbwt =
        (struct sbwt){shape->node_length, shape->nodes, lines, .table_length = sbwt_table_length(shape->node_length)};
    sbwt->lines = view(sections, SBWT_LINES, lines * sizeof *sbwt->lines, error);
    sbwt->blocks = view(sections, SBWT_BLOCKS, ((lines - 1) / BLOCK_LINES + 1) * sizeof *sbwt->blocks, error);
    sbwt->sample_counts = view(sections, SBWT_COUNTS, (lines + 1) / 2 * sizeof *sbwt->sample_counts, error);
    if (!sbwt->lines || !sbwt->blocks || !sbwt->sample_counts ||
        !packed_open(&sbwt->samples, sections, SBWT_SAMPLES, error) ||
        !packed_open(&sbwt->table, sections, SBWT_TABLE, error)) {
        return false;
    }
    if (sbwt->samples.count < lines) {
        return section_damaged(error, SBWT_SAMPLES, "there are too few for the nodes");
    }
    return sbwt->table.count == UINT64_C(1) << 2 * sbwt->table_length ||
           section_damaged(error, SBWT_TABLE, "its size does not fit the nodes' length");
}

#include "core/text/block_tree.h"

#include "core/succinct/packed_match.h"

/** A stretch of the text around one position that lies in one leaf. */
struct run {
    /** The position's place in `symbols`. */
    uint64_t at;
    /** The stretch is symbols[at - before, at + after), and `after` is at least 1. */
    unsigned before;
    unsigned after;
    /** A bit for each BREAK of the leaf. */
    uint32_t breaks;
};

static unsigned block_shift(const struct block_tree *tree, unsigned level) {
    return BLOCK_LEAF_SHIFT + tree->levels - 1 - level;
}

static struct run find_run(const struct block_tree *tree, uint64_t at) {
    uint64_t before = at;
    uint64_t after = tree->length - at;
    for (unsigned level = 0; level < tree->levels; level++) {
        unsigned shift = block_shift(tree, level);
        uint64_t size = UINT64_C(1) << shift;
        uint64_t offset = at & (size - 1);
        uint64_t block = tree->level[level].blocks_above + (at >> shift);
        uint64_t rank = bit_vector_rank(&tree->marked, block);
        if (bit_vector_get(&tree->marked, block)) {
            at = ((rank - tree->level[level].marked_above) << shift) + offset;
        } else {
            at = packed_get(&tree->pointers, block - rank) + offset;
        }
        before = min_u64(before, offset);
        after = min_u64(after, size - offset);
    }
    struct run run = {at, min_u64(before, at % BLOCK_LEAF), min_u64(after, BLOCK_LEAF - at % BLOCK_LEAF), 0};
    if (bit_vector_get(&tree->broken, at / BLOCK_LEAF)) {
        run.breaks = packed_get(&tree->breaks, bit_vector_rank(&tree->broken, at / BLOCK_LEAF));
    }
    return run;
}

uint64_t block_tree_match_forward(const struct block_tree *tree, uint64_t from, const struct packed *pattern,
                                  uint64_t at, uint64_t limit) {
    limit = from < tree->length ? min_u64(limit, tree->length - from) : 0;
    uint64_t done = 0;
    while (done < limit) {
        struct run run = find_run(tree, from + done);
        uint32_t breaks = run.breaks >> run.at % BLOCK_LEAF;
        uint64_t count = min_u64(min_u64(run.after, limit - done), breaks ? __builtin_ctz(breaks) : BLOCK_LEAF);
        uint64_t same = packed_match_forward(&tree->symbols, run.at, pattern, at + done, count);
        done += same;
        if (same < run.after) {
            break;
        }
    }
    return done;
}

uint64_t block_tree_match_backward(const struct block_tree *tree, uint64_t from, const struct packed *pattern,
                                   uint64_t at, uint64_t limit) {
    limit = from <= tree->length ? min_u64(limit, from) : 0;
    uint64_t done = 0;
    while (done < limit) {
        struct run run = find_run(tree, from - done - 1);
        uint32_t breaks = run.breaks << (BLOCK_LEAF - 1 - run.at % BLOCK_LEAF);
        uint64_t count = min_u64(min_u64(run.before + 1, limit - done), breaks ? __builtin_clz(breaks) : BLOCK_LEAF);
        uint64_t same = packed_match_backward(&tree->symbols, run.at + 1, pattern, at - done, count);
        done += same;
        if (same <= run.before) {
            break;
        }
    }
    return done;
}

void block_tree_extract(const struct block_tree *tree, uint64_t from, size_t count, uint16_t *out) {
    size_t done = 0;
    while (done < count && from + done < tree->length) {
        struct run run = find_run(tree, from + done);
        uint64_t end = run.at + min_u64(run.after, count - done);
        for (uint64_t at = run.at; at < end; at++) {
            out[done++] = run.breaks >> at % BLOCK_LEAF & 1 ? BREAK : packed_get(&tree->symbols, at);
        }
    }
    while (done < count) {
        out[done++] = BREAK;
    }
}

/** Find where each level starts, and check that its pointers lead to whole blocks' worth of the next. */
static bool open_levels(struct block_tree *tree, uint64_t *leaves, struct error *error) {
    uint64_t blocks = tree->length ? ((tree->length - 1) >> block_shift(tree, 0)) + 1 : 0;
    tree->level[0] = (struct block_level){0};
    for (unsigned level = 0; level < tree->levels; level++) {
        const struct block_level *this = &tree->level[level];
        struct block_level *next = &tree->level[level + 1];
        next->blocks_above = this->blocks_above + blocks;
        if (next->blocks_above > tree->marked.count) {
            return section_damaged(error, "blocks.marked", "it has too few blocks");
        }
        next->marked_above = bit_vector_rank(&tree->marked, next->blocks_above);
        *leaves = next->marked_above - this->marked_above;
        for (uint64_t i = this->blocks_above - this->marked_above; i < next->blocks_above - next->marked_above; i++) {
            if (*leaves == 0 || packed_get(&tree->pointers, i) > (*leaves - 1) << block_shift(tree, level)) {
                return section_damaged(error, "blocks.pointers", "a pointer leaves its level");
            }
        }
        blocks = 2 * *leaves;
    }
    return true;
}

bool block_tree_open(struct block_tree *tree, const struct sections *sections, const struct text_shape *shape,
                     struct error *error) {
    struct packed levels;
    if (!packed_open(&levels, sections, "blocks.levels", error) ||
        !bit_vector_open(&tree->marked, sections, "blocks.marked", error) ||
        !packed_open(&tree->pointers, sections, "blocks.pointers", error) ||
        !packed_open(&tree->symbols, sections, "blocks.symbols", error) ||
        !bit_vector_open(&tree->broken, sections, "blocks.broken", error) ||
        !packed_open(&tree->breaks, sections, "blocks.breaks", error)) {
        return false;
    }
    if (levels.count != 1 || packed_get(&levels, 0) < 1 || packed_get(&levels, 0) > BLOCK_MOST_LEVELS) {
        return section_damaged(error, "blocks.levels", "it is out of range");
    }
    if (tree->pointers.count != tree->marked.count - tree->marked.ones) {
        return section_damaged(error, "blocks.pointers", "its count does not fit the blocks");
    }
    tree->length = shape->length;
    tree->levels = packed_get(&levels, 0);
    uint64_t leaves = 0;
    if (!open_levels(tree, &leaves, error)) {
        return false;
    }
    if (tree->symbols.count != leaves * BLOCK_LEAF || tree->symbols.width != alphabet_bits(shape->alphabet) ||
        tree->broken.count != leaves || tree->breaks.count != tree->broken.ones) {
        return section_damaged(error, "blocks.symbols", "it does not fit the leaves");
    }
    return true;
}

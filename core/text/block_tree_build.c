/*
 * One pass over the suffix array finds the first occurrence of every block that any level could have. The blocks are
 * then visited from right to left. Pointers only lead left, so when a block's turn comes it is known whether any leads
 * into it, and it is marked only if it has to be (the pruning of Belazzougui et al., "Block Trees").
 */
#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/sort/lcp_scan.h"
#include "core/text/block_tree.h"

#include <stdlib.h>

enum state {
    /** Below a block that is not marked. */
    ABSENT,
    POINTER,
    MARKED,
};

/** Every block of one size, whether or not the tree has it. */
struct tier {
    unsigned shift;
    uint64_t count;
    /** Where each block's content first occurs. Once a block is marked and stored: its place in the next level. */
    uint64_t *first;
    uint8_t *states;
    /* While the suffixes that share a block's length of symbols pass: their least start, and a list of the blocks among
     * them, linked through `first`. A link is a block plus 1. */
    uint64_t least;
    uint64_t waiting;
};

struct plan {
    uint64_t length;
    unsigned levels;
    struct tier tiers[BLOCK_MOST_LEVELS];
    /** Over all levels. */
    uint64_t pointers;
    uint64_t blocks;
    uint64_t leaves;
    /** The longest text that the marked blocks of a level make. */
    uint64_t longest;
};

static bool plan_tiers(struct plan *plan, double delta, struct error *error) {
    /* A top block costs a pointer however often it repeats, so there are fewer of them than delta. */
    plan->levels = 1;
    while ((double)(plan->length >> (BLOCK_LEAF_SHIFT + plan->levels - 1)) > delta / 4 + 1) {
        plan->levels++;
    }
    for (unsigned level = 0; level < plan->levels; level++) {
        struct tier *tier = &plan->tiers[level];
        tier->shift = BLOCK_LEAF_SHIFT + plan->levels - 1 - level;
        tier->count = level ? 2 * tier[-1].count : (plan->length + (UINT64_C(1) << tier->shift) - 1) >> tier->shift;
        tier->first = large_alloc(tier->count + 1, sizeof *tier->first, error);
        tier->states = tier->first ? large_alloc(tier->count + 1, 1, error) : NULL;
        if (!tier->states) {
            return false;
        }
    }
    return true;
}

static void close_group(struct tier *tier) {
    while (tier->waiting) {
        uint64_t *first = &tier->first[tier->waiting - 1];
        tier->waiting = *first;
        *first = tier->least;
    }
    tier->least = UINT64_MAX;
}

static void find_first_occurrences(struct plan *plan, const struct suffix_array *array) {
    for (uint64_t rank = 0; rank < plan->length; rank++) {
        uint64_t start = packed_get(&array->starts, rank);
        uint64_t common = lcp_scan(array, rank);
        for (struct tier *tier = plan->tiers; tier < plan->tiers + plan->levels; tier++) {
            if (common >> tier->shift == 0) {
                close_group(tier);
            }
            tier->least = min_u64(tier->least, start);
            if (start >> tier->shift << tier->shift == start) {
                tier->first[start >> tier->shift] = tier->waiting;
                tier->waiting = (start >> tier->shift) + 1;
            }
        }
    }
    for (unsigned level = 0; level < plan->levels; level++) {
        close_group(&plan->tiers[level]);
    }
}

/** Mark the block of this level that holds the position, and the blocks above it. */
static void mark(struct plan *plan, unsigned level, uint64_t position) {
    do {
        plan->tiers[level].states[position >> plan->tiers[level].shift] = MARKED;
    } while (level-- > 0);
}

static void visit(struct plan *plan, unsigned level, uint64_t block) {
    struct tier *tier = &plan->tiers[level];
    uint64_t size = UINT64_C(1) << tier->shift;
    /* A block past the text's end has 0 as its first occurrence, and is never read. */
    uint64_t first = tier->first[block];
    if (tier->states[block] != MARKED && first + size <= block * size) {
        tier->states[block] = POINTER;
        mark(plan, level, first);
        mark(plan, level, first + size - 1);
        return;
    }
    tier->states[block] = MARKED;
    if (level + 1 < plan->levels) {
        visit(plan, level + 1, 2 * block + 1);
        visit(plan, level + 1, 2 * block);
    }
}

static void count_blocks(struct plan *plan) {
    for (struct tier *tier = plan->tiers; tier < plan->tiers + plan->levels; tier++) {
        plan->leaves = 0;
        for (uint64_t block = 0; block < tier->count; block++) {
            plan->blocks += tier->states[block] != ABSENT;
            plan->pointers += tier->states[block] == POINTER;
            plan->leaves += tier->states[block] == MARKED;
        }
        plan->longest = max_u64(plan->longest, plan->leaves << tier->shift);
    }
}

static bool store_levels(struct plan *plan, struct sections *sections, struct error *error) {
    struct packed levels;
    struct bit_vector marked;
    struct packed pointers;
    if (!packed_create(&levels, sections, "blocks.levels", 1, 8, error) ||
        !bit_vector_create(&marked, sections, "blocks.marked", plan->blocks, error) ||
        !packed_create(&pointers, sections, "blocks.pointers", plan->pointers, bits_for(plan->longest), error)) {
        return false;
    }
    packed_set(&levels, 0, plan->levels);
    uint64_t stored = 0;
    uint64_t pointer = 0;
    for (struct tier *tier = plan->tiers; tier < plan->tiers + plan->levels; tier++) {
        uint64_t size = UINT64_C(1) << tier->shift;
        for (uint64_t block = 0, place = 0; block < tier->count; block++) {
            if (tier->states[block] == MARKED) {
                bit_vector_set(&marked, stored++);
                tier->first[block] = place;
                place += size;
            } else if (tier->states[block] == POINTER) {
                uint64_t first = tier->first[block];
                packed_set(&pointers, pointer++, tier->first[first / size] + first % size);
                stored++;
            }
        }
    }
    bit_vector_finish(&marked);
    return true;
}

static uint32_t leaf_breaks(const uint16_t *symbols, uint64_t length, uint64_t block) {
    uint32_t breaks = 0;
    for (uint64_t at = block * BLOCK_LEAF; at < min_u64((block + 1) * BLOCK_LEAF, length); at++) {
        breaks |= (uint32_t)(symbols[at] == BREAK) << at % BLOCK_LEAF;
    }
    return breaks;
}

static bool store_leaves(const struct plan *plan, const uint16_t *symbols, enum alphabet alphabet,
                         struct sections *sections, struct error *error) {
    const struct tier *tier = &plan->tiers[plan->levels - 1];
    struct packed codes;
    struct bit_vector broken;
    if (!packed_create(&codes, sections, "blocks.symbols", plan->leaves * BLOCK_LEAF, alphabet_bits(alphabet), error) ||
        !bit_vector_create(&broken, sections, "blocks.broken", plan->leaves, error)) {
        return false;
    }
    for (uint64_t at = 0; at < plan->length; at++) {
        if (tier->states[at / BLOCK_LEAF] != MARKED) {
            at += BLOCK_LEAF - 1;
        } else if (symbols[at] == BREAK) {
            bit_vector_set(&broken, tier->first[at / BLOCK_LEAF] / BLOCK_LEAF);
        } else {
            packed_set(&codes, tier->first[at / BLOCK_LEAF] + at % BLOCK_LEAF, symbols[at]);
        }
    }
    bit_vector_finish(&broken);
    struct packed breaks;
    if (!packed_create(&breaks, sections, "blocks.breaks", broken.ones, BLOCK_LEAF, error)) {
        return false;
    }
    for (uint64_t block = 0, stored = 0; block < tier->count; block++) {
        if (tier->states[block] == MARKED && bit_vector_get(&broken, tier->first[block] / BLOCK_LEAF)) {
            packed_set(&breaks, stored++, leaf_breaks(symbols, plan->length, block));
        }
    }
    return true;
}

bool block_tree_build(const uint16_t *symbols, const struct suffix_array *array, enum alphabet alphabet, double delta,
                      struct sections *sections, struct error *error) {
    struct plan plan = {.length = array->starts.count};
    bool ok = plan_tiers(&plan, delta, error);
    if (ok) {
        find_first_occurrences(&plan, array);
        for (uint64_t block = plan.tiers[0].count; block-- > 0;) {
            visit(&plan, 0, block);
        }
        count_blocks(&plan);
        ok = store_levels(&plan, sections, error) && store_leaves(&plan, symbols, alphabet, sections, error);
    }
    for (unsigned level = 0; level < plan.levels; level++) {
        free(plan.tiers[level].first);
        free(plan.tiers[level].states);
    }
    return ok;
}

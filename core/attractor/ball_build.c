/* The lists S(v) are made in place, from the root down: each node deals its points out to its children, in order. */
#include "core/attractor/ball.h"

#include <errno.h>
#include <stdlib.h>

/** How much of each sequence the nodes so far have taken. */
struct tally {
    uint64_t points;
    uint64_t slots[BALL_COLOURS];
    uint64_t bounds[BALL_COLOURS];
};

/** Where one node's items go. */
struct share {
    uint64_t start;
    unsigned colour;
    uint64_t slot;
    uint64_t row_start;
};

/** What is known of the point in a column. */
struct point {
    /** For each colour, its index in the S of the ancestor that a node of that colour would hop to. */
    uint64_t indexes[BALL_COLOURS];
    /** Its entry in the R of the node at hand. */
    unsigned child;
};

struct dealer {
    struct plain_tree tree;
    uint32_t handover;
    uint32_t tau;
    struct point *points;
    /** At the leaves of a node whose parent has been dealt: its S, as columns. */
    uint64_t *lists;
    uint64_t *spare;
    struct packed children;
    struct elias_fano skips[BALL_COLOURS];
    struct framed_writer starts;
    struct framed_writer slots;
};

static bool is_active(const struct dealer *dealer, const struct tree_node *node) {
    return node->inner && node->level < dealer->handover;
}

static struct share take_share(const struct dealer *dealer, const struct tree_node *node, struct tally *tally) {
    struct share share = {.start = tally->points, .colour = BALL_COLOURS};
    tally->points += node->to - node->from;
    if (node->level > 0) {
        uint64_t level = ball_hop(dealer->tau, node->level, &share.colour);
        const struct tree_node *ancestor = level ? node : dealer->tree.nodes;
        while (ancestor->level > level) {
            ancestor = &dealer->tree.nodes[ancestor->parent];
        }
        uint64_t length = ancestor->to - ancestor->from;
        share.slot = tally->slots[share.colour];
        share.row_start = (tally->bounds[share.colour] + length - 1) / length * length;
        tally->slots[share.colour] += node->to - node->from;
        tally->bounds[share.colour] = share.row_start + length;
    }
    return share;
}

static bool create_sequences(struct dealer *dealer, unsigned child_bits, struct sections *sections,
                             struct sections *temporary, struct error *error) {
    struct tally tally = {0};
    for (const struct tree_node *node = dealer->tree.nodes; node < dealer->tree.nodes + dealer->tree.count; node++) {
        if (is_active(dealer, node) && take_share(dealer, node, &tally).row_start >> 63) {
            return error_set(error, EOVERFLOW, "the text has too many phrases for the ball engine");
        }
    }
    bool ok = packed_create(&dealer->children, temporary, "ball.children", tally.points, child_bits, error);
    for (unsigned colour = 0; ok && colour < BALL_COLOURS; colour++) {
        ok = elias_fano_create(&dealer->skips[colour], sections, ball_skip_names[colour], tally.slots[colour],
                               tally.bounds[colour], error);
    }
    return ok;
}

static void deal(struct dealer *dealer, const struct tree_node *node, const struct share *share) {
    /* Where the next point goes, for the phrases that end here and for each child. */
    uint64_t next[BREAK + 1];
    next[0] = node->from;
    for (unsigned child = 0; child < node->child_count; child++) {
        next[child + 1] = dealer->tree.nodes[node->first_child + child].from;
    }
    for (uint64_t column = node->from, child = 0; column < node->to; column++) {
        child += child < node->child_count && column == next[child + 1];
        dealer->points[column].child = child;
    }
    uint64_t size = node->to - node->from;
    memcpy(dealer->spare, dealer->lists + node->from, size * sizeof *dealer->spare);
    for (uint64_t i = 0; i < size; i++) {
        struct point *point = &dealer->points[dealer->spare[i]];
        packed_set(&dealer->children, share->start + i, point->child);
        dealer->lists[next[point->child]++] = dealer->spare[i];
        if (share->colour < BALL_COLOURS) {
            elias_fano_set(&dealer->skips[share->colour], share->slot + i,
                           share->row_start + point->indexes[share->colour]);
        }
        for (unsigned colour = 0; colour < share->colour; colour++) {
            point->indexes[colour] = i;
        }
    }
}

static bool deal_all(struct dealer *dealer, const struct packed *rows, struct error *error) {
    dealer->points = calloc(rows->count + 1, sizeof *dealer->points);
    dealer->lists = calloc(rows->count + 1, sizeof *dealer->lists);
    dealer->spare = calloc(rows->count + 1, sizeof *dealer->spare);
    if (!dealer->points || !dealer->lists || !dealer->spare) {
        return error_memory(error);
    }
    for (uint64_t column = 0; column < rows->count; column++) {
        dealer->lists[packed_get(rows, column)] = column;
    }
    struct tally tally = {0};
    for (const struct tree_node *node = dealer->tree.nodes; node < dealer->tree.nodes + dealer->tree.count; node++) {
        if (is_active(dealer, node)) {
            struct share share = take_share(dealer, node, &tally);
            deal(dealer, node, &share);
            if (!framed_append(&dealer->starts, share.start, error) ||
                !framed_append(&dealer->slots, share.slot, error)) {
                return false;
            }
        }
    }
    for (unsigned colour = 0; colour < BALL_COLOURS; colour++) {
        elias_fano_finish(&dealer->skips[colour]);
    }
    return true;
}

/** In whole numbers, so that every machine builds the same bytes. */
static bool store_parameters(struct dealer *dealer, uint64_t phrases, uint32_t handover, struct sections *sections,
                             struct error *error) {
    unsigned lg = bits_for(phrases);
    dealer->handover = handover ? handover : lg * bits_for(lg / 2);
    dealer->tau = 2;
    while ((dealer->tau + 1) * (dealer->tau + 1) <= lg) {
        dealer->tau++;
    }
    struct packed parameters;
    if (!packed_create(&parameters, sections, "ball.parameters", 2, 32, error)) {
        return false;
    }
    packed_set(&parameters, 0, dealer->handover);
    packed_set(&parameters, 1, dealer->tau);
    return true;
}

bool ball_build(const struct phrase_index *index, uint32_t handover, struct sections *sections, struct error *error) {
    struct dealer dealer = {0};
    struct sections temporary = {0};
    bool ok = store_parameters(&dealer, index->grid.rows.count, handover, sections, error) &&
              patricia_expand(&index->reversed, &dealer.tree, error) &&
              create_sequences(&dealer, ball_child_bits(index), sections, &temporary, error) &&
              deal_all(&dealer, &index->grid.rows, error) &&
              framed_store(&dealer.starts, sections, "ball.starts", error) &&
              framed_store(&dealer.slots, sections, "ball.slots", error) &&
              wavelet_matrix_build(&dealer.children, sections, "ball.children", error);
    sections_free(&temporary);
    free(dealer.tree.nodes);
    free(dealer.points);
    free(dealer.lists);
    free(dealer.spare);
    framed_writer_free(&dealer.starts);
    framed_writer_free(&dealer.slots);
    return ok;
}

#include "core/attractor/ball.h"

#include "core/base/minmax.h"

const char *const ball_skip_names[BALL_COLOURS] = {"ball.skips0", "ball.skips1", "ball.skips2"};

static uint64_t size_of(const struct step *step) {
    return step->to - step->from;
}

static bool has_list(const struct ball *ball, const struct step *step) {
    return step->inner < ball->starts.count;
}

uint64_t ball_row(const struct ball *ball, struct split *split, size_t level, uint64_t index) {
    const struct step *steps = split->left.steps;
    while (level > 0 && has_list(ball, &steps[level])) {
        unsigned colour;
        uint64_t slot = framed_get(&ball->slots, steps[level].inner) + index;
        level = ball_hop(ball->tau, level, &colour);
        if (slot >= elias_fano_count(&ball->skips[colour])) {
            break;
        }
        index = elias_fano_select(&ball->skips[colour], slot) % size_of(&steps[level]);
        split->counters.skipping_pointers++;
    }
    return index;
}

/** For each node of the left path, count the points of its S that lie below the right locus's first row. */
static void rank_down(const struct ball *ball, struct split *split) {
    const struct step *steps = split->left.steps;
    split->ranks[0] = path_locus(&split->right)->from;
    for (size_t level = 1; level <= split->left.last; level++) {
        split->ranks[level] = 0;
        if (has_list(ball, &steps[level - 1]) && has_list(ball, &steps[level])) {
            uint64_t from = min_u64(framed_get(&ball->starts, steps[level - 1].inner), ball->children.count);
            uint64_t to = min_u64(from + split->ranks[level - 1], ball->children.count);
            split->ranks[level] = wavelet_matrix_rank(&ball->children, from, to, steps[level].child + 1);
        }
    }
}

static size_t find_partner(const struct ball *ball, const struct grid *grid, struct split *split, size_t level,
                           size_t least) {
    const struct step *step = &split->left.steps[level];
    if (!has_list(ball, step)) {
        return path_lowest_above(&split->right, least, packed_get(&grid->rows, step->from), UINT64_MAX);
    }
    uint64_t rank = split->ranks[level];
    uint64_t predecessor = rank > 0 ? ball_row(ball, split, level, rank - 1) : UINT64_MAX;
    uint64_t successor = rank < size_of(step) ? ball_row(ball, split, level, rank) : UINT64_MAX;
    return path_lowest_above(&split->right, least, predecessor, successor);
}

void ball_list_lpmems(const struct ball *ball, const struct grid *grid, struct split *split) {
    rank_down(ball, split);
    split->count = 0;
    size_t partner = 0;
    for (size_t level = split->left.last; level > 0; level--) {
        partner = find_partner(ball, grid, split, level, partner);
        split_offer(split, level, partner);
        if (partner == split->right.last) {
            break;
        }
    }
}

bool ball_open(struct ball *ball, const struct sections *sections, const struct phrase_index *index,
               struct error *error) {
    struct packed parameters;
    if (!packed_open(&parameters, sections, "ball.parameters", error) ||
        !framed_open(&ball->starts, sections, "ball.starts", error) ||
        !framed_open(&ball->slots, sections, "ball.slots", error) ||
        !wavelet_matrix_open(&ball->children, sections, "ball.children", ball_child_bits(index), error)) {
        return false;
    }
    if (parameters.count != 2 || parameters.width != 32 || packed_get(&parameters, 0) == 0 ||
        packed_get(&parameters, 1) < 2 || packed_get(&parameters, 1) > 8) {
        return section_damaged(error, "ball.parameters", "they are out of range");
    }
    ball->handover = packed_get(&parameters, 0);
    ball->tau = packed_get(&parameters, 1);
    if (ball->slots.count != ball->starts.count) {
        return section_damaged(error, "ball.slots", "its count does not fit the nodes");
    }
    bool ok = true;
    for (unsigned colour = 0; ok && colour < BALL_COLOURS; colour++) {
        ok = elias_fano_open(&ball->skips[colour], sections, ball_skip_names[colour], error);
    }
    return ok;
}

/*
 * Take the heavy paths that the right path runs along, from the lowest up. On one of them, let w be the light node and
 * t the last node of the right path. An LPMEM that ends on this heavy path begins at beta = partner(w / left locus), or
 * at a skyline node above beta. The walk up the skyline ends at the first node whose partner is t, the paper's alpha,
 * or on reaching the beta of the heavy path below, since from there up every partner is lower than t.
 */
#include "core/attractor/skyline.h"

#include "core/minmax.h"

/** A stretch of the right path that lies on one heavy path, and the induced subtree [first, end) of its top. */
struct stretch {
    size_t top;
    size_t bottom;
    uint64_t first;
    uint64_t end;
};

/** The first node of [first, end) whose leftmost leaf is this column or later. */
static uint64_t first_from_column(const struct skyline *skyline, uint64_t first, uint64_t end, uint64_t column) {
    for (uint64_t count = end - first; count;) {
        uint64_t half = count / 2;
        first += framed_get(&skyline->columns, first + half) < column ? count - half : 0;
        count = half;
    }
    return first;
}

/** The highest special node at or below beta. It is near `hint`, the first node from some column of beta on. */
static uint64_t highest_below(const struct skyline *skyline, const struct stretch *stretch, const struct step *beta,
                              size_t level, uint64_t hint) {
    uint64_t reach = 1;
    while (reach < hint - stretch->first && framed_get(&skyline->columns, hint - reach) >= beta->from) {
        reach *= 2;
    }
    uint64_t node = first_from_column(skyline, hint - min_u64(reach, hint - stretch->first), hint, beta->from);
    /* Ancestors of beta that share its leftmost special leaf come first in preorder. */
    while (node + 1 < stretch->end && framed_get(&skyline->e1, node) < level) {
        node++;
    }
    return min_u64(node, stretch->end - 1);
}

/** List the LPMEMs that end on the stretch and begin below level `floor` of the left path. Returns beta's level. */
static size_t list_stretch(const struct skyline *skyline, const struct stretch *stretch, size_t floor,
                           struct split *split) {
    uint64_t next = first_from_column(skyline, stretch->first, stretch->end, path_locus(&split->left)->from);
    uint64_t before = next > stretch->first ? framed_get(&skyline->columns, next - 1) : UINT64_MAX;
    uint64_t after = next < stretch->end ? framed_get(&skyline->columns, next) : UINT64_MAX;
    size_t beta = path_lowest_above(&split->left, floor, before, after);
    if (beta == floor) {
        return beta;
    }
    uint64_t node = highest_below(skyline, stretch, &split->left.steps[beta], beta, next);
    for (size_t level = beta; level > floor;) {
        size_t partner = min_u64(stretch->top + framed_get(&skyline->e2, node), stretch->bottom);
        split->lpmems[split->count++] = (struct lpmem){level, partner};
        uint64_t back = partner < stretch->bottom ? framed_get(&skyline->e0, node) : 0;
        if (back == 0 || back > node) {
            break;
        }
        split->counters.skyline_pointers++;
        node -= back;
        level = min_u64(framed_get(&skyline->e1, node), level - 1);
    }
    return beta;
}

void skyline_list_lpmems(const struct skyline *skyline, struct split *split) {
    split->count = 0;
    struct stretch stretch = {.bottom = split->right.last};
    size_t floor = 0;
    for (size_t level = split->right.last + 1; level-- > 0 && floor < split->left.last;) {
        uint64_t node = split->right.steps[level].node;
        stretch.top = level;
        stretch.first = framed_get(&skyline->starts, node);
        stretch.end = min_u64(framed_get(&skyline->starts, node + 1), skyline->columns.count);
        if (stretch.first < stretch.end) {
            floor = list_stretch(skyline, &stretch, floor, split);
            stretch.bottom = level - 1;
        }
    }
}

bool skyline_open(struct skyline *skyline, const struct sections *sections, const struct phrase_index *index,
                  struct error *error) {
    if (!framed_open(&skyline->starts, sections, "skyline.starts", error) ||
        !framed_open(&skyline->columns, sections, "skyline.columns", error) ||
        !framed_open(&skyline->e0, sections, "skyline.e0", error) ||
        !framed_open(&skyline->e1, sections, "skyline.e1", error) ||
        !framed_open(&skyline->e2, sections, "skyline.e2", error)) {
        return false;
    }
    uint64_t count = skyline->columns.count;
    if (skyline->starts.count != index->suffixes.labels.count + 1 || skyline->e0.count != count ||
        skyline->e1.count != count || skyline->e2.count != count) {
        return section_damaged(error, "skyline.starts", "it does not fit the trees");
    }
    return true;
}

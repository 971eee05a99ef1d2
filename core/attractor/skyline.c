/*
 * Take the heavy paths that the right path runs along, from the lowest up. On one of them, let w be the light node and
 * t the last node of the right path. An LPMEM that ends on this heavy path begins at beta = partner(w / left locus), or
 * at a skyline node above beta. The walk up the skyline ends at the first node whose partner is t, the paper's alpha,
 * or on reaching the beta of the heavy path below, since from there up every partner is lower than t.
 */
#include "core/attractor/skyline.h"

#include "core/base/minmax.h"

enum {
    /* Each light node has at most half of its parent's leaves. */
    MOST_STRETCHES = 48
};

/** A stretch of the right path that lies on one heavy path, and the induced subtree [first, end) of its top. */
struct stretch {
    size_t top;
    size_t bottom;
    uint64_t first;
    uint64_t end;
    /** The subtree's first node whose leftmost leaf is not before the left locus. */
    uint64_t next;
};

/** Cut the right path into stretches, the lowest first, and return their number. */
static size_t find_stretches(const struct skyline *skyline, const struct split *split, struct stretch *stretches) {
    struct framed_search searches[MOST_STRETCHES];
    size_t count = 0;
    for (size_t level = split->right.last + 1, bottom = split->right.last; level-- > 0 && count < MOST_STRETCHES;) {
        uint64_t node = split->right.steps[level].node;
        uint64_t first = framed_get(&skyline->starts, node);
        uint64_t end = min_u64(framed_get(&skyline->starts, node + 1), skyline->columns.count);
        stretches[count] = (struct stretch){level, bottom, first, end, 0};
        searches[count] = (struct framed_search){first, end};
        count += first < end;
        bottom = first < end ? level - 1 : bottom;
    }
    framed_search_all(&skyline->columns, path_locus(&split->left)->from, searches, count);
    for (size_t i = 0; i < count; i++) {
        stretches[i].next = searches[i].from;
        uint64_t near = min_u64(stretches[i].next, stretches[i].end - 1);
        framed_prefetch(&skyline->e0, near);
        framed_prefetch(&skyline->e1, near);
        framed_prefetch(&skyline->e2, near);
    }
    return count;
}

/** The highest special node at or below beta, which is at this level of the left path. */
static uint64_t highest_below(const struct skyline *skyline, const struct stretch *stretch, const struct step *beta,
                              size_t level) {
    uint64_t before = stretch->next - stretch->first;
    uint64_t reach = 1;
    while (reach < before && framed_get(&skyline->columns, stretch->next - reach) >= beta->from) {
        reach *= 2;
    }
    struct framed_search search = {stretch->next - min_u64(reach, before), stretch->next - reach / 2};
    framed_search_all(&skyline->columns, beta->from, &search, 1);
    /* Ancestors of beta that share its leftmost special leaf come first in preorder, one to a level at most. */
    uint64_t node = min_u64(search.from, stretch->end - 1);
    uint64_t last = min_u64(node + level, stretch->end - 1);
    uint64_t column = framed_get(&skyline->columns, node);
    for (uint64_t guess = node; node < last; guess = (node + last) / 2) {
        if (framed_get(&skyline->e1, guess) < level && framed_get(&skyline->columns, guess) == column) {
            node = guess + 1;
        } else {
            last = guess;
        }
    }
    return node;
}

/** List the LPMEMs that end on the stretch and begin below level `floor` of the left path. Returns beta's level. */
static size_t list_stretch(const struct skyline *skyline, const struct stretch *stretch, size_t floor,
                           struct split *split) {
    uint64_t before = stretch->next > stretch->first ? framed_get(&skyline->columns, stretch->next - 1) : UINT64_MAX;
    uint64_t after = stretch->next < stretch->end ? framed_get(&skyline->columns, stretch->next) : UINT64_MAX;
    size_t beta = path_lowest_above(&split->left, floor, before, after);
    if (beta == floor) {
        return beta;
    }
    uint64_t node = highest_below(skyline, stretch, &split->left.steps[beta], beta);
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
    struct stretch stretches[MOST_STRETCHES];
    size_t count = find_stretches(skyline, split, stretches);
    for (size_t i = 0, floor = 0; i < count && floor < split->left.last; i++) {
        floor = list_stretch(skyline, &stretches[i], floor, split);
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

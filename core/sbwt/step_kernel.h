/*
 * The step of core/sbwt/step.h, written once for vectors of any width. A file includes this after it has defined:
 *
 *     KERNEL                       the attributes of a function
 *     WIDTH, vector, condition     how many 64-bit numbers a vector has, which `greater` takes as signed; a truth value
 * for each spread, greater, is_zero, choose, count_bits, condition_bits, condition_from_bits, load_planes
 */
#pragma once

#include "core/sbwt/step.h"

KERNEL vector load(const void *from) {
    vector items;
    memcpy(&items, from, sizeof items);
    return items;
}

KERNEL void store(void *to, vector items) {
    memcpy(to, &items, sizeof items);
}

KERNEL vector least(vector a, vector b) {
    return choose(greater(a, b), b, a);
}

KERNEL vector pick_plane(const vector *planes, condition odd, condition low) {
    return choose(low, choose(odd, planes[1], planes[0]), choose(odd, planes[3], planes[2]));
}

/*
 * Twice the least code among `nodes`, from the highest bit down. Only the nodes above the highest bit of `edges` count,
 * and as the two have no bit in common, there is such a node just if `nodes` is the greater number.
 */
KERNEL vector least_code(const vector *codes, vector nodes, vector edges) {
    vector code = spread(0);
#pragma GCC unroll 4
    for (int plane = 3; plane >= 0; plane--) {
        vector clear = nodes & ~codes[plane];
        condition some = greater(clear, edges);
        nodes = choose(some, clear, nodes);
        code = choose(some, code, code + (2 << plane));
    }
    return code;
}

/* Those whose match goes on write to a spare MEM, which costs less than a branch. */
KERNEL void write_mems(struct sbwt_cursors *cursors, size_t first, condition ended, vector start, vector length) {
    struct mem spare;
    struct mem *places[WIDTH];
    int64_t ranges[WIDTH];
    int64_t positions[WIDTH];
    vector out = load(cursors->out + first);
    store(places, choose(ended, out, spread((intptr_t)&spare)));
    store(ranges, start | length << 32);
    store(positions, load(cursors->held + first) | SBWT_UNLOCATED);
    store(cursors->out + first, choose(ended, out + sizeof spare, out));
#pragma GCC unroll 8
    for (int i = 0; i < WIDTH; i++) {
        memcpy(places[i], &ranges[i], sizeof ranges[i]);
        places[i]->position = positions[i];
    }
}

/* Step WIDTH cursors from `first` on, and tell which of them pause. */
KERNEL void step_vector(struct sbwt_cursors *cursors, size_t first, condition moving, int64_t floor,
                        unsigned paused[PAUSE_KINDS]) {
    const vector zero = spread(0);
    const vector one = spread(1);
    vector planes[8];
    load_planes(cursors->line + first, planes);
    const vector *codes = planes + 4;
    vector base = load(cursors->base + first);
    condition odd = greater(base & 1, zero);
    condition low = greater(spread(2), base);
    vector plane = pick_plane(planes, odd, low);
    vector edges = plane & LINE_MASK;
    vector edges_before = plane >> LINE_NODES | (pick_plane(codes, odd, low) >> (LINE_NODES - 8) & 0xff00);

    /* A cursor that came from above stands before its line's first node. */
    vector best_up = load(cursors->best_up + first);
    vector best_down = load(cursors->best_down + first);
    vector offset = load(cursors->offset + first);
    vector came = (best_up | best_down) & 1;
    vector above = (one << (offset + 1 - (best_up & 1))) - 1;
    vector own = above ^ above >> 1;
    vector up_edges = edges & above;
    vector down_edges = edges & ~above;
    vector up = least_code(codes, above & ~edges, up_edges);
    vector down = least_code(codes, (down_edges ^ (down_edges - 1)) & ~above & LINE_MASK, zero);
    up = choose(is_zero(own & edges), least(up, best_up), best_up);
    up = choose(is_zero(up_edges), up, up | 1);
    down = least(down, best_down);
    down = choose(is_zero(down_edges), down, down | 1);
    condition downwards = greater(down, up);
    vector best = choose(downwards, down, up);

    vector length = load(cursors->length + first);
    vector top = codes[0] & codes[1] & codes[2] & codes[3];
    vector sampled = (top | top >> 1 | REGULAR_SAMPLES) & own & (came - 1);
    condition at_sample = moving & greater(sampled, zero) & ~greater(load(cursors->enough + first), length);
    moving &= ~at_sample;
    condition at_floor = moving & greater(spread(2), best);
    moving &= ~at_floor;
    condition far = moving & is_zero(edges);
    moving &= ~far;
    condition steps = moving & greater((best & 1) | came, zero);

    vector at = load(cursors->at + first);
    vector next_length = (best >> 1) + spread(floor + 1);
    condition ended = steps & ~greater(next_length, length) & greater(length, spread(cursors->min_length - 1)) &
                      greater(at, load(cursors->written + first));
    if (WIDTH == 1 || condition_bits(ended)) {
        write_mems(cursors, first, ended, at - length, length);
    }
    vector node = load(cursors->node + first);
    vector followed = load(cursors->target + first) + edges_before + count_bits(up_edges);
    vector next = choose(steps, choose(downwards, followed, followed - 1),
                         node - offset + choose(downwards, spread(LINE_NODES), spread(-1)));
    vector nodes = spread((int64_t)cursors->sbwt->nodes);
    next = choose(greater(zero, next), nodes, least(next, nodes));
    store(cursors->node + first, choose(moving, next, node));
    store(cursors->held + first, choose(steps, next, load(cursors->held + first)));
    store(cursors->best_up + first, choose(moving, choose(steps, (best | 1) + 1, up), best_up));
    store(cursors->best_down + first, choose(moving, choose(steps, (best | 1) + 1, down), best_down));
    store(cursors->length + first, choose(steps, next_length, length));
    store(cursors->at + first, choose(steps, at + 1, at));

    condition bound = steps & (greater(at + 2, load(cursors->stop + first)) |
                               greater(at + 1 - next_length, load(cursors->watch + first)));
    paused[PAUSE_BOUND] = condition_bits(bound);
    paused[PAUSE_FLOOR] = condition_bits(at_floor);
    paused[PAUSE_FAR] = condition_bits(far);
    paused[PAUSE_SAMPLE] = condition_bits(at_sample);
}

KERNEL void prepare(struct sbwt_cursors *cursors, size_t first, const struct sbwt *sbwt, const uint8_t *bases) {
#pragma GCC unroll 8
    for (size_t i = first; i < first + WIDTH; i++) {
        uint64_t node = cursors->node[i];
        uint64_t number = node / LINE_NODES;
        uint64_t letter = cursors->origin[i] + cursors->at[i];
        unsigned base = bases[letter / 4] >> letter % 4 * 2 & 3;
        __builtin_prefetch(&sbwt->lines[number]);
        cursors->line[i] = &sbwt->lines[number];
        cursors->offset[i] = (int64_t)(node - number * LINE_NODES);
        cursors->base[i] = base;
        cursors->target[i] = (int64_t)sbwt->blocks[number / BLOCK_LINES].targets[base];
    }
}

KERNEL void step_all(struct sbwt_cursors *cursors) {
    const struct sbwt sbwt = *cursors->sbwt;
    const uint8_t *bases = cursors->bases;
    const uint64_t group = (1U << WIDTH) - 1;
    for (size_t word = 0; word < CURSOR_WORDS; word++) {
        uint64_t paused[PAUSE_KINDS] = {0};
        uint64_t moving = cursors->moving[word];
        for (uint64_t left = moving; left;) {
            unsigned shift = __builtin_ctzll(left) / WIDTH * WIDTH;
            unsigned bits[PAUSE_KINDS];
            step_vector(cursors, word * 64 + shift, condition_from_bits(left >> shift & group), sbwt_floor(&sbwt),
                        bits);
            for (int kind = 0; kind < PAUSE_KINDS; kind++) {
                paused[kind] |= (uint64_t)bits[kind] << shift;
            }
            left &= ~(group << shift);
        }
        moving |= cursors->starting[word];
        for (int kind = 0; kind < PAUSE_KINDS; kind++) {
            cursors->paused[kind][word] = paused[kind];
            moving &= ~paused[kind];
        }
        cursors->moving[word] = moving;
        cursors->starting[word] = 0;
        while (moving) {
            unsigned shift = __builtin_ctzll(moving) / WIDTH * WIDTH;
            prepare(cursors, word * 64 + shift, &sbwt, bases);
            moving &= ~(group << shift);
        }
    }
}

/* The step of core/sbwt/step.h. */
#pragma once

#include "core/sbwt/kernel.h"
#include "core/sbwt/step.h"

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

/* What one part of a step leaves for the next. */
struct step_state {
    /* As best_up and best_down, after a look at the line. */
    _Alignas(64) int64_t up[CURSORS];
    int64_t down[CURSORS];
    /* The edges with the next base that the block has up to the node. */
    int64_t edges_passed[CURSORS];
    /* Not 0 if the node is sampled, and if the line has an edge with the next base. */
    int64_t sampled[CURSORS];
    int64_t edges[CURSORS];
    /* The MEM that has ended, and where it goes. Where none has, that is `spare`, which costs less than a branch. */
    struct mem *place[CURSORS];
    int64_t range[CURSORS];
    int64_t position[CURSORS];
    const uint64_t *target[CURSORS];
    struct mem spare;
};

KERNEL void read_lines(const struct sbwt_cursors *cursors, struct step_state *state, size_t first) {
    const vector zero = spread(0);
    vector planes[8];
    load_planes(cursors->line + first, planes);
    const vector *codes = planes + 4;
    vector bases = load(cursors->next_bases + first);
    condition even = is_zero(bases & 1);
    condition low = is_zero(bases & 2);
    vector plane = pick_plane(planes, even, low);
    vector edges = plane & LINE_MASK;

    /* A cursor that came from above stands before its line's first node. */
    vector best_up = load(cursors->best_up + first);
    vector best_down = load(cursors->best_down + first);
    vector above = (spread(2) << load(cursors->offset + first) >> (best_up & 1)) - 1;
    vector own = above ^ above >> 1;
    vector up_edges = edges & above;
    vector down_edges = edges & ~above;
    vector up = least_code(codes, above & ~edges, up_edges);
    vector down = least(least_code(codes, (down_edges ^ (down_edges - 1)) & ~above & LINE_MASK, zero), best_down);
    up = choose(is_zero(own & edges), least(up, best_up), best_up);
    store(state->up + first, choose(is_zero(up_edges), up, up | 1));
    store(state->down + first, choose(is_zero(down_edges), down, down | 1));
    store(state->edges_passed + first, edges_before(plane, pick_plane(codes, even, low)) + count_bits(up_edges));
    store(state->sampled + first, joins_and_regulars(codes) & own);
    store(state->edges + first, edges);
}

/* Follow the better edge or move to its line, and note who pauses. Returns whether a MEM has ended. */
KERNEL bool advance(struct sbwt_cursors *cursors, struct step_state *state, size_t first, const struct sbwt *sbwt) {
    const size_t word = first / 64;
    const unsigned shift = first % 64;
    condition moving = condition_from_bits(cursors->moving[word] >> shift & ((1U << WIDTH) - 1));
    vector up = load(state->up + first);
    vector down = load(state->down + first);
    condition downwards = greater(down, up);
    vector best = choose(downwards, down, up);
    vector best_up = load(cursors->best_up + first);
    vector best_down = load(cursors->best_down + first);
    vector came = (best_up | best_down) & 1;
    vector length = load(cursors->length + first);

    condition at_sample =
        moving & ~is_zero(load(state->sampled + first) & (came - 1)) & ~greater(load(cursors->enough + first), length);
    moving &= ~at_sample;
    condition at_floor = moving & greater(spread(2), best);
    moving &= ~at_floor;
    condition far = moving & is_zero(load(state->edges + first));
    moving &= ~far;
    condition steps = moving & ~is_zero((best | came) & 1);

    vector at = load(cursors->at + first);
    vector next_length = (best >> 1) + spread(sbwt_floor(sbwt) + 1);
    vector written = load(cursors->written + first);
    condition grows = greater(next_length, length);
    condition ended = steps & ~grows & greater(length, spread(cursors->min_length - 1)) & greater(at, written);
    vector out = load(cursors->out + first);
    vector held = load(cursors->held + first);
    store(state->place + first, choose(ended, out, spread((intptr_t)&state->spare)));
    store(state->range + first, (at - length) | length << 32);
    store(state->position + first, held | SBWT_UNLOCATED);
    store(cursors->out + first, choose(ended, out + sizeof(struct mem), out));

    vector node = load(cursors->node + first);
    vector followed = load(cursors->target + first) + load(state->edges_passed + first);
    vector next = choose(steps, followed, node - load(cursors->offset + first));
    next += choose(downwards, choose(steps, spread(0), spread(LINE_NODES)), spread(-1));
    next = within_nodes(sbwt, next);
    vector bases = load(cursors->next_bases + first);
    store(cursors->node + first, choose(moving, next, node));
    store(cursors->held + first, choose(steps, next, held));
    store(cursors->best_up + first, choose(moving, choose(steps, (best | 1) + 1, up), best_up));
    store(cursors->best_down + first, choose(moving, choose(steps, (best | 1) + 1, down), best_down));
    store(cursors->length + first, choose(steps, next_length, length));
    store(cursors->at + first, choose(steps, at + 1, at));
    store(cursors->next_bases + first, choose(steps, bases >> 2, bases));

    condition bound =
        steps & (greater(at + 2, load(cursors->stop + first)) |
                 greater(at + 1 - next_length, load(cursors->watch + first)) | (grows & is_zero(at ^ written)));
    cursors->paused[PAUSE_BOUND][word] |= (uint64_t)condition_bits(bound) << shift;
    cursors->paused[PAUSE_FLOOR][word] |= (uint64_t)condition_bits(at_floor) << shift;
    cursors->paused[PAUSE_FAR][word] |= (uint64_t)condition_bits(far) << shift;
    cursors->paused[PAUSE_SAMPLE][word] |= (uint64_t)condition_bits(at_sample) << shift;
    return condition_bits(ended);
}

KERNEL void aim(struct sbwt_cursors *cursors, struct step_state *state, size_t first, const struct sbwt *sbwt) {
    vector block = find_nodes(sbwt, load(cursors->node + first), cursors->line + first, cursors->offset + first);
    store(state->target + first, block + ((load(cursors->next_bases + first) & 3) << 3));
}

KERNEL void fetch(struct sbwt_cursors *cursors, const struct step_state *state, size_t first) {
#pragma GCC unroll 8
    for (size_t i = first; i < first + WIDTH; i++) {
        __builtin_prefetch(cursors->line[i]);
        cursors->target[i] = (int64_t)*state->target[i];
    }
}

KERNEL void write_mems(const struct step_state *state, size_t first) {
#pragma GCC unroll 8
    for (size_t i = first; i < first + WIDTH; i++) {
        struct mem *place = state->place[i];
        memcpy(place, &state->range[i], sizeof state->range[i]);
        place->position = state->position[i];
    }
}

/* The first cursor of each vector that has one of these. */
KERNEL size_t list_vectors(const uint64_t *cursors, uint8_t *firsts) {
    size_t count = 0;
    for (size_t word = 0; word < CURSOR_WORDS; word++) {
        for (uint64_t left = cursors[word]; left; left &= ~(((UINT64_C(1) << WIDTH) - 1) << firsts[count++] % 64)) {
            firsts[count] = word * 64 + __builtin_ctzll(left) / WIDTH * WIDTH;
        }
    }
    return count;
}

KERNEL void refill(struct sbwt_cursors *cursors) {
    for (size_t word = 0; word < CURSOR_WORDS; word++) {
        for (uint64_t left = cursors->moving[word]; left; left &= left - 1) {
            cursor_read_bases(cursors, word * 64 + __builtin_ctzll(left));
        }
    }
}

/*
 * Each part of a step is a long chain of instructions that wait for one another. So the parts of one turn of the loop
 * work on different vectors, and the cache misses are spread out among them.
 */
TARGET static void step_all(struct sbwt_cursors *cursors) {
    const struct sbwt sbwt = *cursors->sbwt;
    struct step_state state;
    uint8_t firsts[CURSORS / WIDTH];
    bool ended[CURSORS / WIDTH];
    size_t count = list_vectors(cursors->taken, firsts);
    if (++cursors->steps % (PACKED_MAX_WIDTH / 2 - 1) == 0) {
        refill(cursors);
    }
    memset(cursors->paused, 0, sizeof cursors->paused);
    for (size_t i = 0; i < count + 3; i++) {
        if (i < count) {
            read_lines(cursors, &state, firsts[i]);
        }
        if (i - 3 < count) {
            fetch(cursors, &state, firsts[i - 3]);
        }
        if (i - 1 < count) {
            ended[i - 1] = advance(cursors, &state, firsts[i - 1], &sbwt);
        }
        if (i - 2 < count) {
            aim(cursors, &state, firsts[i - 2], &sbwt);
        }
        if (i - 3 < count && (WIDTH == 1 || ended[i - 3])) {
            write_mems(&state, firsts[i - 3]);
        }
    }
    for (size_t word = 0; word < CURSOR_WORDS; word++) {
        cursors->moving[word] = cursors->taken[word];
        for (int kind = 0; kind < PAUSE_KINDS; kind++) {
            cursors->moving[word] &= ~cursors->paused[kind][word];
        }
    }
}

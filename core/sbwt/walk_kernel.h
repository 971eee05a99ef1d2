/* From nodes to places in the text, by walking on to sampled nodes. */
#pragma once

#include "core/sbwt/kernel.h"
#include "core/sbwt/step.h"

enum {
    WALKS = 64,
    /* While the lines of one party of walks arrive, the other takes its step. */
    PARTIES = 2,
    /* How many walks that have arrived are looked up together. */
    ARRIVALS = 128,
};

/* A walk that is not under way stands at any node, and takes its steps like the others. */
struct walks {
    _Alignas(64) int64_t node[WALKS];
    const struct sbwt_line *line[WALKS];
    int64_t offset[WALKS];
    const struct sbwt_block *block[WALKS];
    /* Between the parts of a step: the edge's place in its block, and where the block's first such edge leads. */
    int64_t edges_passed[WALKS];
    const uint64_t *target_place[WALKS];
    uint64_t target[WALKS];
    struct mem *mem[WALKS];
    uint64_t first_round[WALKS];
    uint64_t under_way;
    /* Those that were at a sample in the last step. They are left at that node. */
    uint64_t arrived;
};

struct arrival {
    struct mem *mem;
    /* At first the sampled node, and then its sample's number. */
    uint64_t sample;
    uint64_t steps;
};

KERNEL void look_up(const struct sbwt *sbwt, struct arrival *arrivals, size_t count) {
    for (size_t i = 0; i < count; i++) {
        arrivals[i].sample = sbwt_sample_number(sbwt, arrivals[i].sample);
        packed_prefetch(&sbwt->samples, arrivals[i].sample);
    }
    for (size_t i = 0; i < count; i++) {
        arrivals[i].sample =
            packed_get(&sbwt->samples, arrivals[i].sample) - arrivals[i].steps - arrivals[i].mem->length;
    }
    for (size_t i = 0; i < count; i++) {
        arrivals[i].mem->position = arrivals[i].sample & ~SBWT_UNLOCATED;
    }
}

/* Any edge will do. This takes the one with the highest base. */
KERNEL void choose_edges(struct walks *walks, size_t first) {
    vector planes[8];
    load_planes(walks->line + first, planes);
    vector own = spread(1) << load(walks->offset + first);
    vector high = planes[2] | planes[3];
    condition low = is_zero(high & own);
    condition even = is_zero(choose(low, planes[1], planes[3]) & own);
    vector edges = pick_plane(planes, even, low);
    vector base = choose(low, spread(0), spread(2)) | choose(even, spread(0), spread(1));
    condition arrived = ~is_zero((joins_and_regulars(planes + 4) | ~edges) & own);
    store(walks->edges_passed + first,
          edges_before(edges, pick_plane(planes + 4, even, low)) + count_bits(edges & (own - 1)));
    store(walks->target_place + first, load(walks->block + first) + (base << 3));
    walks->arrived |= (uint64_t)condition_bits(arrived) << first;
}

KERNEL void follow_edges(const struct sbwt *sbwt, struct walks *walks, size_t first) {
    condition arrived = condition_from_bits(walks->arrived >> first & ((1U << WIDTH) - 1));
    vector next = within_nodes(sbwt, load(walks->target + first) + load(walks->edges_passed + first));
    vector node = choose(arrived, load(walks->node + first), next);
    store(walks->node + first, node);
    store(walks->block + first, find_nodes(sbwt, node, walks->line + first, walks->offset + first));
}

/* As in a cursor's step, the parts of one turn of the loop work on different vectors. */
KERNEL void walk_on(const struct sbwt *sbwt, struct walks *walks) {
    size_t count = (bits_for(walks->under_way) + WIDTH - 1) / WIDTH;
    walks->arrived = 0;
    for (size_t i = 0; i < count + 4; i++) {
        if (i < count) {
            choose_edges(walks, i * WIDTH);
        }
        if (i - 1 < count) {
#pragma GCC unroll 8
            for (size_t walk = (i - 1) * WIDTH; walk < i * WIDTH; walk++) {
                walks->target[walk] = *walks->target_place[walk];
            }
        }
        if (i - 3 < count) {
            follow_edges(sbwt, walks, (i - 3) * WIDTH);
        }
        if (i - 4 < count) {
#pragma GCC unroll 8
            for (size_t walk = (i - 4) * WIDTH; walk < (i - 3) * WIDTH; walk++) {
                __builtin_prefetch(walks->line[walk]);
            }
        }
    }
    walks->arrived &= walks->under_way;
    walks->under_way ^= walks->arrived;
}

KERNEL void stand_at(const struct sbwt *sbwt, struct walks *walks, size_t walk, uint64_t node) {
    uint64_t number = node / LINE_NODES;
    __builtin_prefetch(&sbwt->lines[number]);
    walks->node[walk] = (int64_t)node;
    walks->line[walk] = &sbwt->lines[number];
    walks->offset[walk] = (int64_t)(node - number * LINE_NODES);
    walks->block[walk] = &sbwt->blocks[number / BLOCK_LINES];
}

/* Start walks for the MEMs from this one on, while there is room, and return the first that is left. */
KERNEL struct mem *set_out(const struct sbwt *sbwt, struct walks *walks, uint64_t round, struct mem *mem,
                           const struct mem *end) {
    for (; mem < end && ~walks->under_way; mem++) {
        if (mem->position & SBWT_UNLOCATED) {
            size_t walk = __builtin_ctzll(~walks->under_way);
            stand_at(sbwt, walks, walk, mem->position & ~SBWT_UNLOCATED);
            walks->mem[walk] = mem;
            walks->first_round[walk] = round;
            walks->under_way |= walks->under_way + 1;
        }
    }
    return mem;
}

TARGET static void locate_all(const struct sbwt *shared, struct mem *mems, size_t count) {
    const struct sbwt sbwt = *shared;
    struct mem *mem = mems;
    struct walks parties[PARTIES];
    struct arrival arrivals[ARRIVALS + WALKS];
    size_t arrival_count = 0;
    for (struct walks *walks = parties; walks < parties + PARTIES; walks++) {
        for (size_t walk = 0; walk < WALKS; walk++) {
            stand_at(&sbwt, walks, walk, 0);
        }
        walks->under_way = 0;
        mem = set_out(&sbwt, walks, 0, mem, mems + count);
    }
    /* A true walk meets no node twice, but in a damaged index it could go round for ever. */
    for (uint64_t round = 0, last_arrival = 0, any = 1; any && round - last_arrival <= sbwt.nodes; round++) {
        any = 0;
        for (struct walks *walks = parties; walks < parties + PARTIES; walks++) {
            walk_on(&sbwt, walks);
            for (uint64_t left = walks->arrived; left; left &= left - 1) {
                size_t walk = __builtin_ctzll(left);
                __builtin_prefetch(sbwt_sample_count(&sbwt, walks->node[walk]));
                arrivals[arrival_count++] =
                    (struct arrival){walks->mem[walk], walks->node[walk], round - walks->first_round[walk]};
                last_arrival = round;
            }
            mem = set_out(&sbwt, walks, round + 1, mem, mems + count);
            any |= walks->under_way;
            if (arrival_count >= ARRIVALS) {
                look_up(&sbwt, arrivals, arrival_count);
                arrival_count = 0;
            }
        }
    }
    look_up(&sbwt, arrivals, arrival_count);
}

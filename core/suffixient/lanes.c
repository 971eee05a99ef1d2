/*
 * Starting, steering and retiring lanes. Two tricks here save searches, and a third keeps the lanes full.
 *
 * Jumping. A cold start would search for each of its first dozen letters. Instead it pretends to hold the first few and
 * searches for the next. If the new match takes them all in, the pretence was true; if not, it starts again in earnest.
 *
 * Probing (after Gagie, "How to find long maximal exact matches and ignore short ones"). Let no MEM of min_length be
 * left that starts before some candidate. Start cold a little before candidate + min_length. If the match breaks off
 * before there, no long match starts between the candidate and the match that follows. Otherwise scan in full from the
 * candidate, until only short matches have been seen for a while.
 *
 * Shortening. A long piece is cheap while its matches are long. Where they are not, one lane would be left to do a
 * great many searches with none beside it, so it ends its piece early, and the caller shares out the rest.
 */
#include "core/suffixient/lanes.h"

#include "core/base/buffer.h"
#include "core/base/minmax.h"

enum {
    /* How far a match's start moves between two steerings, which bounds the MEMs found meanwhile. */
    FULL_INTERVAL = 256,
    SKIPPING_INTERVAL = 16,
    LONG_PIECE_INTERVAL = 64,
    /* A long piece may take so many searches, and one more for every so many letters passed. */
    FREE_SEARCHES = 32,
    LETTERS_A_SEARCH = 32,
};

struct policy {
    uint32_t jump;
    uint32_t probe;
    uint32_t min_length;
    bool skips;
    /* For a pattern that has had no MEM yet, and for one that has. */
    uint32_t intervals[2];
};

static struct policy policy_for(const struct flight *flight) {
    const struct suffixient *index = flight->comparer.index;
    struct policy policy = {
        .jump = flight->layout->jump(index),
        .probe = flight->layout->probe(index),
        .min_length = flight->task->options.min_length,
    };
    policy.skips = policy.min_length >= policy.probe + flight->layout->least_skip;
    policy.intervals[0] = policy.skips ? SKIPPING_INTERVAL : FULL_INTERVAL;
    policy.intervals[1] = policy.skips ? flight->layout->patience : FULL_INTERVAL;
    return policy;
}

static void watch_from(const struct policy *policy, struct lane *lane, uint32_t start) {
    uint64_t usual = policy->intervals[lane->out > lane->mems];
    uint64_t interval = lane->may_shorten ? min_u64(usual, LONG_PIECE_INTERVAL) : usual;
    lane->watch = lane->jumped || lane->probing ? start : min_u64(start + interval, UINT32_MAX);
    lane->found_when_steered = lane->out - lane->mems;
}

static void start_cold(const struct policy *policy, struct lane *lane, uint32_t cold_start, bool may_jump) {
    lane->length = may_jump ? min_u64(policy->jump, lane->stop - cold_start) - 1 : 0;
    lane->at = cold_start + lane->length;
    lane->cold_start = cold_start;
    lane->cold = true;
    lane->jumped = lane->length > 0;
    watch_from(policy, lane, cold_start);
}

static void start_scan(const struct policy *policy, struct lane *lane, uint32_t cold_start) {
    lane->probing = false;
    lane->stop = lane->end;
    start_cold(policy, lane, cold_start, true);
}

/* False if no long MEM can start from the candidate on. */
static bool start_probe(const struct policy *policy, struct lane *lane, uint32_t candidate) {
    if (lane->end - candidate < policy->min_length) {
        return false;
    }
    lane->probing = true;
    lane->stop = candidate + policy->min_length;
    start_cold(policy, lane, lane->stop - policy->probe, true);
    return true;
}

/* The new end leaves room for a probe under way, which stops within min_length of `at`. */
static void shorten_if_slow(const struct policy *policy, struct lane *lane) {
    if (lane->may_shorten && lane->searches > FREE_SEARCHES + lane->at / LETTERS_A_SEARCH) {
        lane->may_shorten = false;
        lane->end = min_u64(lane->end, (uint64_t)lane->at + policy->min_length);
        lane->stop = min_u64(lane->stop, lane->end);
    }
}

/* False if the pattern is done. */
static bool steer(const struct policy *policy, struct lane *lane) {
    uint32_t start = lane->at - lane->length;
    bool moved = start > lane->cold_start;
    if (lane->jumped && moved && lane->ended < min_u64(policy->jump, lane->stop - lane->cold_start)) {
        lane->out = lane->mems + lane->found_when_steered;
        start_cold(policy, lane, lane->cold_start, false);
        return true;
    }
    lane->jumped = false;
    shorten_if_slow(policy, lane);
    if (lane->probing && moved) {
        return start_probe(policy, lane, start);
    }
    if (lane->probing) {
        start_scan(policy, lane, lane->stop - policy->min_length);
        return true;
    }
    if (lane->at == lane->end) {
        *lane->out = (struct mem){start, lane->length, lane->place};
        lane->out += lane->length >= policy->min_length;
        return false;
    }
    if (policy->skips && start > lane->cold_start + SKIPPING_INTERVAL && lane->length < policy->probe &&
        lane->out == lane->mems + lane->found_when_steered) {
        return start_probe(policy, lane, start);
    }
    watch_from(policy, lane, start);
    return true;
}

/* Room for the MEMs up to the next steering, the few after it, and the one that the stages write without counting it.
 */
static bool make_room(struct lane *lane, size_t found, struct error *error) {
    if (!array_reserve(lane->mems, lane->capacity, found + min_u64(lane->end, FULL_INTERVAL) + 5, error)) {
        return false;
    }
    lane->out = lane->mems + found;
    return true;
}

static void make_ready(struct flight *flight, struct lane *lane) {
    struct queue *queue = &flight->queues[STAGE_READY];
    queue->lanes[queue->count++] = lane;
}

/* Give the lane the next pattern that is long enough, if there is one. */
static bool board(struct flight *flight, const struct policy *policy, struct lane *lane, struct error *error) {
    while (flight->next_pattern < flight->task->batch.count) {
        struct pattern pattern = flight->task->batch.patterns[flight->next_pattern];
        lane->pattern = flight->next_pattern++;
        if (pattern.length < policy->min_length) {
            flight->spans[lane->pattern] = (struct mem_span){0, 0};
            continue;
        }
        lane->base = pattern.from - flight->first_letter;
        lane->end = pattern.length;
        lane->may_shorten = flight->task->lengths && pattern.length > NEVER_SHORTENED;
        lane->searches = 0;
        lane->written = 0;
        if (!make_room(lane, 0, error)) {
            return false;
        }
        if (policy->skips) {
            start_probe(policy, lane, 0);
        } else {
            start_scan(policy, lane, 0);
        }
        make_ready(flight, lane);
        break;
    }
    return true;
}

static bool retire(struct flight *flight, const struct lane *lane, struct error *error) {
    size_t count = lane->out - lane->mems;
    flight->spans[lane->pattern] = (struct mem_span){flight->finished.count, count};
    if (flight->task->lengths) {
        flight->task->lengths[lane->pattern] = lane->end;
    }
    return mem_lists_append(&flight->finished, lane->mems, count, error);
}

static bool in_flight(const struct flight *flight) {
    size_t count = 0;
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        count += flight->queues[stage].count;
    }
    return count > 0 || cursors_any(&flight->cursors);
}

bool lanes_run(struct flight *flight, struct error *error) {
    const struct policy policy = policy_for(flight);
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        flight->queues[stage].count = 0;
    }
    cursors_clear(&flight->cursors);
    flight->next_pattern = 0;
    mem_lists_clear(&flight->finished);
    for (size_t i = 0; i < flight->layout->lanes; i++) {
        if (!board(flight, &policy, &flight->lanes[i], error)) {
            return false;
        }
    }
    struct queue *queue = &flight->queues[STAGE_STEER];
    while (in_flight(flight)) {
        flight->layout->run(flight);
        size_t count = queue->count;
        queue->count = 0;
        for (size_t i = 0; i < count; i++) {
            struct lane *lane = queue->lanes[i];
            if (!make_room(lane, lane->out - lane->mems, error)) {
                return false;
            }
            if (steer(&policy, lane)) {
                make_ready(flight, lane);
            } else if (!retire(flight, lane, error) || !board(flight, &policy, lane, error)) {
                return false;
            }
        }
    }
    return true;
}

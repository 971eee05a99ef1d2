/*
 * The stages that both layouts have: a binary search over samples in the text, and the frame that stages run in.
 *
 * A search is all cache misses, so each stage prefetches for the next and goes on to another lane. All of it is
 * compiled into the layout's loop, once for each alphabet and processor level.
 */
#pragma once

#include "core/base/minmax.h"
#include "core/suffixient/lanes.h"
#include "core/text/rlz_match.h"

/* What the stages read, copied so that the compiler can keep it in registers. */
struct hot {
    unsigned bits;
    enum cpu_level level;
    struct flight *flight;
    const struct suffixient *index;
    struct packed table;
    const uint16_t *keys;
    const uint8_t *codes;
    unsigned table_bits;
    unsigned escape;
    uint32_t min_length;
    /* The end of each stage's queue. */
    struct lane **queue_ends[STAGE_COUNT];
    /* The end of the addresses to prefetch. */
    const void **wanted;
};

ALWAYS_INLINE void enqueue(struct hot *hot, enum stage stage, struct lane *lane) {
    *hot->queue_ends[stage]++ = lane;
}

ALWAYS_INLINE void want(struct hot *hot, const void *address) {
    *hot->wanted++ = address;
}

/* An item and the next, whose loads may cross into another line. */
ALWAYS_INLINE void want_item(struct hot *hot, const struct packed *array, uint64_t index) {
    const uint8_t *bytes = array->bytes + index * array->width / 8;
    want(hot, bytes);
    want(hot, bytes + 12);
}

/* A prefetch that misses the TLB holds up the instructions after it. Back to back, many wait together. */
ALWAYS_INLINE void fetch_wanted(struct hot *hot) {
#pragma GCC unroll 4
    for (const void **address = hot->flight->wanted; address < hot->wanted; address++) {
        __builtin_prefetch(*address);
    }
    hot->wanted = hot->flight->wanted;
}

/* Empty a queue, and return where its lanes ended. */
ALWAYS_INLINE struct lane **drain(struct hot *hot, enum stage stage) {
    struct lane **end = hot->queue_ends[stage];
    hot->queue_ends[stage] = hot->flight->queues[stage].lanes;
    return end;
}

#define RUN_STAGE(hot, stage, step)                                                                                    \
    for (struct lane **end = drain(hot, stage), **lane = (hot)->queue_ends[stage]; lane < end; lane++)                 \
    step(hot, *lane)

ALWAYS_INLINE size_t waiting(const struct hot *hot, enum stage stage) {
    return hot->queue_ends[stage] - hot->flight->queues[stage].lanes;
}

ALWAYS_INLINE struct hot hot_begin(struct flight *flight, unsigned bits, enum cpu_level level) {
    const struct suffixient *index = flight->comparer.index;
    struct hot hot = {
        .bits = bits,
        .level = level,
        .flight = flight,
        .index = index,
        .table = index->table,
        .keys = (const uint16_t *)index->keys.bytes,
        .codes = flight->comparer.codes,
        .table_bits = index->table_bits,
        .escape = index->escape,
        .min_length = flight->task->options.min_length,
        .wanted = flight->wanted,
    };
#pragma GCC unroll STAGE_COUNT
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        hot.queue_ends[stage] = flight->queues[stage].lanes + flight->queues[stage].count;
    }
    return hot;
}

ALWAYS_INLINE void hot_end(const struct hot *hot) {
#pragma GCC unroll STAGE_COUNT
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        hot->flight->queues[stage].count = waiting(hot, stage);
    }
}

/* Take the new match: `left` letters up to the mismatch and `right` after it. The old one is a MEM unless it only
 * moved. */
ALWAYS_INLINE void end_search(struct hot *hot, struct lane *lane, uint32_t left, uint32_t right, uint64_t place) {
    uint32_t old = lane->length;
    struct mem *out = lane->out;
    uint32_t at = lane->at;
    *out = (struct mem){at - old, old, lane->place};
    lane->out = out + ((left <= old) & (old >= hot->min_length));
    lane->ended = old;
    lane->searches++;
    lane->place = place;
    at += 1 + right;
    lane->at = at;
    lane->length = left + right;
    if (__builtin_expect(at >= lane->stop || at - (left + right) > lane->watch, 0)) {
        enqueue(hot, STAGE_STEER, lane);
    } else {
        enqueue(hot, STAGE_READY, lane);
    }
}

ALWAYS_INLINE void next_sample(struct hot *hot, struct lane *lane, uint64_t low, uint64_t high) {
    lane->low = low;
    lane->high = high;
    want_item(hot, &hot->index->samples, (low + high) / 2);
    enqueue(hot, STAGE_SAMPLE, lane);
}

/* Set out for a position of the text. */
ALWAYS_INLINE void visit(struct hot *hot, struct lane *lane, uint64_t position) {
    const struct suffixient *index = hot->index;
    uint64_t length = index->shape.length;
    uint64_t sample = min_u64(position, text_total(&index->shape) - 2);
    lane->spot.sample = sample;
    lane->spot.forward = min_u64(sample, 2 * length - 2 - sample);
    want_item(hot, &index->rlz.directory, lane->spot.forward >> index->rlz.block_bits);
    enqueue(hot, STAGE_BLOCK, lane);
}

ALWAYS_INLINE void read_sample(struct hot *hot, struct lane *lane) {
    visit(hot, lane, packed_get(&hot->index->samples, (lane->low + lane->high) / 2));
}

ALWAYS_INLINE void read_block(struct hot *hot, struct lane *lane) {
    const struct rlz *rlz = &hot->index->rlz;
    uint64_t phrase = packed_get(&rlz->directory, lane->spot.forward >> rlz->block_bits);
    want_item(hot, &rlz->starts, phrase);
    want_item(hot, &rlz->copies, phrase);
    enqueue(hot, STAGE_PHRASE, lane);
}

ALWAYS_INLINE void read_phrase(struct hot *hot, struct lane *lane) {
    const struct suffixient *index = hot->index;
    const unsigned word = PACKED_MAX_WIDTH / hot->bits;
    struct spot *spot = &lane->spot;
    struct rlz_phrase phrase = rlz_phrase(&index->rlz, hot->bits, rlz_locate(&index->rlz, spot->forward));
    uint64_t offset = spot->forward - phrase.start;
    spot->source = phrase.source + offset;
    spot->back = offset < phrase.copied ? min_u64(offset + 1, word) : 0;
    spot->ahead = min_u64(phrase.copied - offset, word);
    const uint8_t *bytes = index->rlz.reference.bytes + spot->source * hot->bits / 8;
    want(hot, bytes - 16);
    want(hot, bytes + 16);
    enqueue(hot, STAGE_TEXT, lane);
}

/* Compare a word each way, with no branch on the strand; further only if the word or the copy runs out. */
ALWAYS_INLINE struct agreement compare_spot(struct hot *hot, struct lane *lane) {
    const unsigned bits = hot->bits;
    const uint8_t *reference = hot->index->rlz.reference.bytes;
    struct sample_comparer *comparer = &hot->flight->comparer;
    struct spot spot = lane->spot;
    uint64_t at = lane->base + lane->at;
    uint64_t reverse = bits == 2 ? -(uint64_t)(spot.sample >= hot->index->shape.length) : 0;
    uint64_t letter = at ^ ((at ^ (comparer->mirror - at)) & reverse);

    uint64_t text_back = bits_before(reference, (spot.source + 1) * bits);
    uint64_t pattern_back = bits_before(hot->codes, (letter + 1) * bits);
    uint64_t text_ahead = bits_from(reference, spot.source * bits);
    uint64_t different = text_ahead ^ bits_from(hot->codes, letter * bits);
    unsigned first = __builtin_ctzll(different | UINT64_C(1) << 62) / bits;
    /* A length, then whether it is final, then whether the text sorts first. */
    unsigned back = __builtin_clzll((text_back ^ pattern_back) | 1) / bits;
    back = min_u64(back, spot.back) << 2 | (back < spot.back) << 1 | (text_back < pattern_back);
    unsigned ahead = min_u64(first, spot.ahead) << 2 | (first < spot.ahead) << 1 |
                     ((text_ahead >> first * bits & 3) > ((text_ahead ^ different) >> first * bits & 3));
    unsigned swap = (back ^ ahead) & reverse;
    unsigned left = back ^ swap;
    unsigned right = ahead ^ swap;

    struct agreement agreement = {min_u64(left >> 2, lane->most), left & 1};
    if (!(left & 2) & (agreement.length < lane->most)) {
        agreement = compare_left(comparer, spot.sample, at, lane->place + lane->length, lane->most);
    }
    if (agreement.length > lane->left) {
        lane->best = spot.sample;
        lane->left = agreement.length;
        lane->right = max_u64(right >> 2, 1) - 1;
        lane->goes_further = !(right & 2);
    }
    return agreement;
}

/* Compare the sample in hand, and go on to the next if one can still do better. */
ALWAYS_INLINE bool narrow_samples(struct hot *hot, struct lane *lane) {
    struct agreement agreement = compare_spot(hot, lane);
    uint64_t middle = (lane->low + lane->high) / 2;
    uint64_t low = agreement.text_first ? middle + 1 : lane->low;
    uint64_t high = agreement.text_first ? lane->high : middle;
    bool goes_on = (low < high) & (lane->left < lane->most);
    if (goes_on) {
        next_sample(hot, lane, low, high);
    }
    return goes_on;
}

/* Extend the best sample's match to the right, and make it the lane's. */
ALWAYS_INLINE void take_best_sample(struct hot *hot, struct lane *lane) {
    uint32_t room = lane->left ? lane->stop - lane->at - 1 : 0;
    uint32_t right = min_u64(lane->right, room);
    if (lane->goes_further & (right < room)) {
        right += compare_right(&hot->flight->comparer, lane->best + right, lane->base + lane->at + right, room - right);
    }
    end_search(hot, lane, lane->left, right, lane->best + 1 - lane->left);
}

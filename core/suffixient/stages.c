/*
 * The hot loop. On a mismatch, the new match is the longest suffix that the pattern so far shares with a sample.
 *
 * Finding it is all cache misses, so each stage prefetches for the next and goes on to another lane. Most searches take
 * two stages, table and keys. A search goes on to the text, as a binary search over samples, if keys tie, if it meets
 * the escape, or if the follow bits say that the match may go on.
 *
 * All of it is compiled once for each alphabet and processor level.
 */
#include "core/base/minmax.h"
#include "core/suffixient/keys.h"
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
    struct lane **tails[STAGE_COUNT];
    /* The end of the addresses to prefetch. */
    const void **wanted;
};

ALWAYS_INLINE void enqueue(struct hot *hot, enum stage stage, struct lane *lane) {
    *hot->tails[stage]++ = lane;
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
    struct lane **end = hot->tails[stage];
    hot->tails[stage] = hot->flight->queues[stage].lanes;
    return end;
}

/* The context is cut to the held match, so that nothing before the pattern has a say in which sample is found. */
ALWAYS_INLINE void begin_search(struct hot *hot, struct lane *lane) {
    uint64_t word = bits_before(hot->codes, (lane->base + lane->at + 1) * hot->bits + FOLLOW_BITS);
    uint64_t kept = min_u64(((uint64_t)lane->length + 1) * hot->bits, MOST_TABLE_BITS + KEY_BITS);
    uint64_t context = word << FOLLOW_BITS & ~(UINT64_MAX >> kept);
    lane->context = context | word >> (64 - FOLLOW_BITS);
    want_item(hot, &hot->table, context >> (64 - hot->table_bits));
    enqueue(hot, STAGE_TABLE, lane);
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

ALWAYS_INLINE void read_table(struct hot *hot, struct lane *lane) {
    uint64_t bucket = lane->context >> (64 - hot->table_bits);
    uint64_t entry = packed_get(&hot->table, bucket);
    uint64_t low = entry >> HINT_BITS;
    uint64_t high = packed_get(&hot->table, bucket + 1) >> HINT_BITS;
    /* An empty bucket becomes its nearest sample, and the hint caps the length. */
    uint64_t empty = low == high;
    lane->low = low -= entry & 1;
    lane->high = high = max_u64(high - (entry & empty), low + 1);
    lane->most = min_u64(lane->length + 1, (entry & HINT_MASK) >> 1 | (empty - 1));
    want(hot, hot->keys + low);
    want(hot, hot->keys + high - 1);
    want(hot, hot->keys + (low + high) / 2);
    enqueue(hot, STAGE_KEYS, lane);
}

ALWAYS_INLINE void next_sample(struct hot *hot, struct lane *lane, uint64_t low, uint64_t high) {
    lane->low = low;
    lane->high = high;
    want_item(hot, &hot->index->samples, (low + high) / 2);
    enqueue(hot, STAGE_SAMPLE, lane);
}

ALWAYS_INLINE void go_to_text(struct hot *hot, struct lane *lane, uint64_t best, uint16_t key, bool tied,
                              uint32_t length) {
    uint64_t high = best + 1;
    if (tied) {
        uint16_t next = key + (1 << FOLLOW_BITS);
        high = next ? max_u64(high, keys_find(hot->level, hot->keys, best, lane->high, next)) : lane->high;
    } else {
        lane->most = length;
    }
    lane->promised = length;
    lane->promised_low = best;
    lane->promised_high = high;
    lane->left = 0;
    next_sample(hot, lane, best, high);
}

ALWAYS_INLINE unsigned key_of(const struct hot *hot, uint64_t context) {
    return context << hot->table_bits >> 48 & ~FOLLOW_MASK;
}

ALWAYS_INLINE void find_key(struct hot *hot, struct lane *lane) {
    unsigned key = key_of(hot, lane->context);
    lane->found = keys_find(hot->level, hot->keys, lane->low, lane->high, key);
}

ALWAYS_INLINE void read_keys(struct hot *hot, struct lane *lane) {
    uint64_t context = lane->context;
    unsigned key = key_of(hot, context);
    uint64_t low = lane->low;
    uint64_t high = lane->high;
    uint64_t found = lane->found;

    /* Of the two neighbours, the one that differs less shares more. */
    uint64_t before = found - (found > low);
    uint64_t after = found - (found == high);
    uint64_t best = after - ((after - before) & ((hot->keys[before] ^ key) < (hot->keys[after] ^ key)));
    unsigned entry = hot->keys[best];
    unsigned shared = __builtin_clz(((entry ^ key) | FOLLOW_MASK) << 16);
    uint32_t left = min_u64((hot->table_bits + shared) / hot->bits, lane->most);
    bool tied = shared == KEY_BITS;

    /* In DNA the follow bits are two whole symbols, and otherwise part of one. */
    unsigned differs = (entry ^ context) & FOLLOW_MASK;
    uint32_t room = lane->stop - lane->at - 1;
    uint32_t right = hot->bits == 2 ? min_u64(__builtin_ctz(differs | 16) / 2, room) : (differs == 0) & (room > 0);
    bool may_go_on = right == (hot->bits == 2 ? 2 : 1);

    if ((tied & (left < lane->most)) | ((entry & FOLLOW_MASK) == hot->escape) | may_go_on | (left == 0)) {
        go_to_text(hot, lane, best, key, tied, left);
    } else {
        end_search(hot, lane, left, right, PLACE_DEFERRED | best << PLACE_LEAD_BITS | (left - 1));
    }
}

ALWAYS_INLINE void read_sample(struct hot *hot, struct lane *lane) {
    const struct suffixient *index = hot->index;
    uint64_t length = index->shape.length;
    uint64_t sample = min_u64(packed_get(&index->samples, (lane->low + lane->high) / 2), text_total(&index->shape) - 2);
    lane->spot.sample = sample;
    lane->spot.forward = min_u64(sample, 2 * length - 2 - sample);
    want_item(hot, &index->rlz.directory, lane->spot.forward >> index->rlz.block_bits);
    enqueue(hot, STAGE_BLOCK, lane);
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
    struct comparer *comparer = &hot->flight->comparer;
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

ALWAYS_INLINE void read_text(struct hot *hot, struct lane *lane) {
    struct agreement agreement = compare_spot(hot, lane);
    uint64_t middle = (lane->low + lane->high) / 2;
    uint64_t low = agreement.text_first ? middle + 1 : lane->low;
    uint64_t high = agreement.text_first ? lane->high : middle;
    if ((low < high) & (lane->left < lane->most)) {
        next_sample(hot, lane, low, high);
    } else if (__builtin_expect(lane->left < lane->promised, 0)) {
        /* A BREAK made the keys promise too much, so a sample next to them may do better. */
        lane->promised = 0;
        next_sample(hot, lane, max_u64(lane->promised_low, 1) - 1,
                    min_u64(lane->promised_high + 1, hot->index->samples.count));
    } else {
        uint32_t room = lane->left ? lane->stop - lane->at - 1 : 0;
        uint32_t right = min_u64(lane->right, room);
        if (lane->goes_further & (right < room)) {
            right +=
                compare_right(&hot->flight->comparer, lane->best + right, lane->base + lane->at + right, room - right);
        }
        end_search(hot, lane, lane->left, right, lane->best + 1 - lane->left);
    }
}

#define RUN_STAGE(hot, stage, step)                                                                                    \
    for (struct lane **end = drain(hot, stage), **lane = (hot)->tails[stage]; lane < end; lane++)                      \
    step(hot, *lane)

ALWAYS_INLINE size_t waiting(const struct hot *hot, enum stage stage) {
    return hot->tails[stage] - hot->flight->queues[stage].lanes;
}

/*
 * A search by the keys takes two rounds. Half of the lanes begin in each, so that the keys of one half are searched
 * while the table entries of the other arrive. Finding a key is a loop of its own, since short loops overlap better.
 */
ALWAYS_INLINE void run_round(struct hot *hot) {
    size_t ready = waiting(hot, STAGE_READY);
    for (size_t count = min_u64(ready, (ready + waiting(hot, STAGE_KEYS)) / 2 + 1); count; count--) {
        begin_search(hot, *--hot->tails[STAGE_READY]);
    }
    RUN_STAGE(hot, STAGE_BLOCK, read_block);
    fetch_wanted(hot);
    for (struct lane **lane = hot->flight->queues[STAGE_KEYS].lanes; lane < hot->tails[STAGE_KEYS]; lane++) {
        find_key(hot, *lane);
    }
    RUN_STAGE(hot, STAGE_SAMPLE, read_sample);
    RUN_STAGE(hot, STAGE_TEXT, read_text);
    RUN_STAGE(hot, STAGE_PHRASE, read_phrase);
    RUN_STAGE(hot, STAGE_KEYS, read_keys);
    RUN_STAGE(hot, STAGE_TABLE, read_table);
    fetch_wanted(hot);
}

ALWAYS_INLINE void run(struct flight *flight, unsigned bits, enum cpu_level level) {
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
        hot.tails[stage] = flight->queues[stage].lanes + flight->queues[stage].count;
    }
    do {
        run_round(&hot);
    } while (waiting(&hot, STAGE_STEER) == 0);
#pragma GCC unroll STAGE_COUNT
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        flight->queues[stage].count = waiting(&hot, stage);
    }
}

ALWAYS_INLINE void run_for_alphabet(struct flight *flight, enum cpu_level level) {
    switch (flight->comparer.index->shape.alphabet) {
    case ALPHABET_DNA:
        run(flight, 2, level);
        break;
    case ALPHABET_PROTEIN:
        run(flight, 5, level);
        break;
    default:
        run(flight, 8, level);
    }
}

#ifdef __x86_64__
TARGET_AVX512 static void run_avx512(struct flight *flight) {
    run_for_alphabet(flight, CPU_AVX512);
}

TARGET_AVX2 static void run_avx2(struct flight *flight) {
    run_for_alphabet(flight, CPU_AVX2);
}
#endif

void stages_run(struct flight *flight) {
    switch (flight->comparer.level) {
#ifdef __x86_64__
    case CPU_AVX512:
        run_avx512(flight);
        break;
    case CPU_AVX2:
        run_avx2(flight);
        break;
#endif
    default:
        run_for_alphabet(flight, CPU_PORTABLE);
    }
}

/*
 * The flat layout's hot loop. Most searches take two stages, table and keys. A search goes on to the text (stages.h) if
 * keys tie, if it meets the escape, or if the follow bits say that the match may go on.
 */
#include "core/suffixient/flat.h"
#include "core/suffixient/keys.h"
#include "core/suffixient/stages.h"

enum {
    /* A deferred place is a sample's number, above this many bits that count the match's symbols before that sample. */
    PLACE_LEAD_BITS = 6,
    /* How many MEMs ahead a deferred sample is prefetched. */
    RESOLVE_AHEAD = 32,
};

/* The context is cut to the held match, so that nothing before the pattern has a say in which sample is found. */
ALWAYS_INLINE void begin_search(struct hot *hot, struct lane *lane) {
    uint64_t word = bits_before(hot->codes, (lane->base + lane->at + 1) * hot->bits + FOLLOW_BITS);
    uint64_t kept = min_u64(((uint64_t)lane->length + 1) * hot->bits, MOST_TABLE_BITS + KEY_BITS);
    uint64_t context = word << FOLLOW_BITS & ~(UINT64_MAX >> kept);
    lane->context = context | word >> (64 - FOLLOW_BITS);
    want_item(hot, &hot->table, context >> (64 - hot->table_bits));
    enqueue(hot, STAGE_TABLE, lane);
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

ALWAYS_INLINE void read_text(struct hot *hot, struct lane *lane) {
    if (narrow_samples(hot, lane)) {
        return;
    }
    if (__builtin_expect(lane->left < lane->promised, 0)) {
        /* A BREAK made the keys promise too much, so a sample next to them may do better. */
        lane->promised = 0;
        next_sample(hot, lane, max_u64(lane->promised_low, 1) - 1,
                    min_u64(lane->promised_high + 1, hot->index->samples.count));
    } else {
        take_best_sample(hot, lane);
    }
}

/*
 * A search by the keys takes two rounds. Half of the lanes begin in each, so that the keys of one half are searched
 * while the table entries of the other arrive. Finding a key is a loop of its own, since short loops overlap better.
 */
ALWAYS_INLINE void run_round(struct hot *hot) {
    size_t ready = waiting(hot, STAGE_READY);
    for (size_t count = min_u64(ready, (ready + waiting(hot, STAGE_KEYS)) / 2 + 1); count; count--) {
        begin_search(hot, *--hot->queue_ends[STAGE_READY]);
    }
    RUN_STAGE(hot, STAGE_BLOCK, read_block);
    fetch_wanted(hot);
    for (struct lane **lane = hot->flight->queues[STAGE_KEYS].lanes; lane < hot->queue_ends[STAGE_KEYS]; lane++) {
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
    struct hot hot = hot_begin(flight, bits, level);
    do {
        run_round(&hot);
    } while (waiting(&hot, STAGE_STEER) == 0);
    hot_end(&hot);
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

static void run_stages(struct flight *flight) {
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

static uint64_t deferred_sample(uint64_t place) {
    return (place & ~PLACE_DEFERRED) >> PLACE_LEAD_BITS & -(place >> 63);
}

static void resolve(const struct flight *flight, struct mem *mems, size_t count) {
    const struct packed samples = flight->comparer.index->samples;
    for (size_t i = 0; i < count; i++) {
        packed_prefetch(&samples, deferred_sample(mems[min_u64(i + RESOLVE_AHEAD, count - 1)].position));
        uint64_t place = mems[i].position;
        uint64_t start = packed_get(&samples, deferred_sample(place)) - place % (1 << PLACE_LEAD_BITS);
        mems[i].position = place ^ ((place ^ start) & -(place >> 63));
    }
}

/* The table's size follows from how much text there is to match by chance. */
static uint32_t table_symbols(const struct suffixient *index) {
    return index->table_bits / index->rlz.reference.width;
}

static uint32_t jump(const struct suffixient *index) {
    return max_u64(table_symbols(index), 2) - 1;
}

static uint32_t probe(const struct suffixient *index) {
    return table_symbols(index) + (index->shape.alphabet == ALPHABET_BYTES ? 16 : 5);
}

const struct layout_search flat_search = {
    .lanes = 96,
    .jump = jump,
    .probe = probe,
    .least_skip = 6,
    .patience = 16,
    .run = run_stages,
    .resolve = resolve,
};

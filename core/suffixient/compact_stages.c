/*
 * The compact layout's hot loop. A lane's match is either in the graph of the short level or in the text.
 *
 * In the graph it moves a base at a time, as a cursor (core/sbwt/step.h). Once the match is long enough and stands at a
 * sampled node, it enters the text and runs on to its first mismatch. If no long sample takes it further, the new match
 * is at most L long, and the lane replays its last bases in the graph to find it: at first only as many as chance
 * explains, and all L if the new match takes those in.
 *
 * Most mismatches are substitutions, after which the text agrees again. A lane notes how far, and as soon as its match
 * starts after the mismatch it is back in the text, with no walk to a sample.
 */
#include "core/sbwt/kernels.h"
#include "core/suffixient/compact.h"
#include "core/suffixient/stages.h"

enum {
    /* So many steps take as long as a search of the flat layout, by which lanes.c judges a piece. */
    STEPS_A_SEARCH = 3
};

/* A string of this length seldom occurs by chance. */
static uint32_t probe(const struct suffixient *index) {
    return bits_for(index->sbwt.nodes) / 2 + 4;
}

static uint32_t jump(const struct suffixient *index) {
    return index->sbwt.table_length;
}

/* The letters up to `at` and that one, the last in the top bits. */
ALWAYS_INLINE uint64_t letters_through(const struct hot *hot, const struct lane *lane) {
    return bits_before(hot->codes, (lane->base + lane->at + 1) * 2);
}

/* The string is cut to the held match, so that nothing before the pattern has a say in which node is found. */
ALWAYS_INLINE void begin_jump(struct hot *hot, struct lane *lane) {
    const struct sbwt *sbwt = &hot->index->sbwt;
    lane->most = min_u64(lane->length + 1, sbwt->table_length);
    lane->context = (letters_through(hot, lane) & ~(UINT64_MAX >> 2 * lane->most)) >> (64 - 2 * sbwt->table_length);
    want_item(hot, &sbwt->table, lane->context);
    enqueue(hot, STAGE_JUMP, lane);
}

ALWAYS_INLINE void start_cursor(struct hot *hot, struct lane *lane) {
    struct sbwt_cursors *cursors = &hot->flight->cursors;
    size_t cursor = cursors_take(cursors);
    hot->flight->cursor_lanes[cursor] = lane;
    uint32_t watch = lane->diagonal_end ? min_u64(lane->watch, lane->written) : lane->watch;
    cursors->held[cursor] = (int64_t)(lane->place & ~PLACE_DEFERRED);
    cursors->length[cursor] = lane->length;
    cursors->at[cursor] = lane->at;
    cursors->first_base[cursor] = (int64_t)lane->base;
    cursors->stop[cursor] = lane->stop;
    cursors->watch[cursor] = (int64_t)max_u64(watch, lane->at - lane->length);
    cursors->enough[cursor] = lane->enough;
    cursors->written[cursor] = lane->written;
    cursors->out[cursor] = lane->out;
    cursor_start(cursors, cursor);
}

ALWAYS_INLINE struct lane *leave_cursor(struct hot *hot, size_t cursor) {
    struct sbwt_cursors *cursors = &hot->flight->cursors;
    struct lane *lane = hot->flight->cursor_lanes[cursor];
    cursors_give_back(cursors, cursor);
    lane->searches += (uint32_t)(cursors->at[cursor] - lane->at) / STEPS_A_SEARCH;
    lane->place = PLACE_DEFERRED | cursors->held[cursor];
    lane->length = cursors->length[cursor];
    lane->at = cursors->at[cursor];
    lane->out = cursors->out[cursor];
    return lane;
}

/* Take so many more letters along the text, after which comes a mismatch or the stop. */
ALWAYS_INLINE void run_along_text(struct hot *hot, struct lane *lane, uint32_t count) {
    lane->in_graph = false;
    lane->at += count;
    lane->length += count;
    enqueue(hot, lane->at >= lane->stop || lane->at - lane->length > lane->watch ? STAGE_STEER : STAGE_READY, lane);
}

/* Search the letters before `at` and that one again, from a cold start so many before it. They are known to occur. */
ALWAYS_INLINE void replay(struct hot *hot, struct lane *lane, uint32_t count) {
    lane->length = min_u64(count, hot->index->sbwt.table_length - 1);
    lane->at -= count - lane->length;
    lane->in_graph = true;
    lane->enough = hot->index->sbwt.node_length;
    lane->searches++;
    begin_jump(hot, lane);
}

/* After any step in the graph. A replay is not steered, since the lane is then behind its own MEMs. */
ALWAYS_INLINE void go_on_in_graph(struct hot *hot, struct lane *lane) {
    uint32_t start = lane->at - lane->length;
    if (lane->at == lane->written + 1 && lane->length == lane->short_replay) {
        lane->short_replay = UINT32_MAX;
        lane->at--;
        replay(hot, lane, hot->index->sbwt.node_length - 1);
        return;
    }
    if (lane->diagonal_end && start > lane->written) {
        uint32_t end = min_u64(lane->diagonal_end, lane->stop);
        lane->diagonal_end = 0;
        if (lane->at <= end) {
            lane->place = lane->diagonal + start;
            run_along_text(hot, lane, end - lane->at);
            return;
        }
    }
    if (lane->at >= lane->stop || (start > lane->watch && lane->at > lane->written)) {
        enqueue(hot, STAGE_STEER, lane);
    } else {
        start_cursor(hot, lane);
    }
}

/* A step that a cursor could not take. The clamps are for a damaged index. */
ALWAYS_INLINE void take_step(struct hot *hot, struct lane *lane, struct sbwt_match next) {
    uint32_t old = lane->length;
    *lane->out = (struct mem){lane->at - old, old, lane->place};
    lane->out += (next.length <= old) & (old >= hot->min_length) & (lane->at > lane->written) & !lane->cold;
    lane->jumped &= next.length <= old;
    lane->cold = false;
    lane->ended = old;
    lane->place = PLACE_DEFERRED | min_u64(next.node, hot->index->sbwt.nodes);
    lane->length = min_u64(next.length, old + 1);
    lane->at++;
    go_on_in_graph(hot, lane);
}

ALWAYS_INLINE void read_jump(struct hot *hot, struct lane *lane) {
    uint64_t item = packed_get(&hot->index->sbwt.table, lane->context);
    take_step(hot, lane,
              (struct sbwt_match){item >> TABLE_LENGTH_BITS, min_u64(item % (1 << TABLE_LENGTH_BITS), lane->most)});
}

/* Whether the text can be compared on from a position: it is not the BREAK that ends a strand. */
ALWAYS_INLINE bool has_sequel(const struct text_shape *shape, uint64_t position) {
    return position + 1 != shape->length && position < text_total(shape) - 1;
}

ALWAYS_INLINE void note_diagonal(struct hot *hot, struct lane *lane) {
    uint64_t mismatch = lane->place + lane->length;
    uint32_t room = lane->stop - lane->at - 1;
    uint32_t agreeing = room && has_sequel(&hot->index->shape, mismatch)
                            ? compare_right(&hot->flight->comparer, mismatch, lane->base + lane->at, room)
                            : 0;
    lane->diagonal = mismatch - lane->at;
    lane->diagonal_end = agreeing > hot->index->sbwt.table_length ? lane->at + 1 + agreeing : 0;
}

/* A match of L bases or more is now known to be a MEM. A shorter one is found again, and may yet grow. */
ALWAYS_INLINE void leave_text(struct hot *hot, struct lane *lane) {
    unsigned node_length = hot->index->sbwt.node_length;
    lane->diagonal_end = 0;
    lane->short_replay = UINT32_MAX;
    if (lane->length < node_length) {
        replay(hot, lane, lane->length);
        return;
    }
    *lane->out = (struct mem){lane->at - lane->length, lane->length, lane->place};
    lane->out += lane->length >= hot->min_length;
    lane->written = lane->at;
    note_diagonal(hot, lane);
    if (probe(hot->index) < node_length) {
        lane->short_replay = probe(hot->index);
    }
    replay(hot, lane, min_u64(lane->short_replay, node_length) - 1);
}

/* A scan that starts cold is likely to have a long match, and goes for the text as soon as chance is ruled out. */
ALWAYS_INLINE void begin(struct hot *hot, struct lane *lane, uint32_t likely) {
    unsigned node_length = hot->index->sbwt.node_length;
    if (lane->cold) {
        lane->in_graph = true;
        lane->diagonal_end = 0;
        lane->short_replay = UINT32_MAX;
        lane->enough = lane->probing ? node_length : likely;
        begin_jump(hot, lane);
    } else if (lane->in_graph) {
        start_cursor(hot, lane);
    } else if (lane->length < node_length) {
        leave_text(hot, lane);
    } else {
        lane->context = compact_hash(letters_through(hot, lane) >> (62 - 2 * node_length), hot->table_bits);
        want_item(hot, &hot->table, lane->context >> COMPACT_KEY_BITS);
        enqueue(hot, STAGE_TABLE, lane);
    }
}

ALWAYS_INLINE void read_table(struct hot *hot, struct lane *lane) {
    uint64_t bucket = lane->context >> COMPACT_KEY_BITS;
    lane->high = min_u64(packed_get(&hot->table, bucket + 1), hot->index->samples.count);
    lane->low = min_u64(packed_get(&hot->table, bucket), lane->high);
    want(hot, hot->index->keys.bytes + lane->low);
    want(hot, hot->index->keys.bytes + lane->high);
    enqueue(hot, STAGE_KEYS, lane);
}

/* The first of keys[low, high) that is not below the bound, or `high`. */
ALWAYS_INLINE uint64_t find_key(const uint8_t *keys, uint64_t low, uint64_t high, unsigned bound) {
    for (uint64_t count = high - low; count > 1; count -= count / 2) {
        low += keys[low + count / 2 - 1] < bound ? count / 2 : 0;
    }
    return low + (low < high && keys[low] < bound);
}

ALWAYS_INLINE void read_keys(struct hot *hot, struct lane *lane) {
    const uint8_t *keys = hot->index->keys.bytes;
    uint8_t key = lane->context;
    uint64_t low = find_key(keys, lane->low, lane->high, key);
    if (low == lane->high || keys[low] != key) {
        leave_text(hot, lane);
        return;
    }
    lane->most = lane->length + 1;
    lane->left = 0;
    next_sample(hot, lane, low, find_key(keys, low + 1, lane->high, key + 1));
}

ALWAYS_INLINE void read_node(struct hot *hot, struct lane *lane) {
    lane->found = sbwt_sample_number(&hot->index->sbwt, lane->place & ~PLACE_DEFERRED);
    want_item(hot, &hot->index->sbwt.samples, lane->found);
    enqueue(hot, STAGE_NODE_SAMPLE, lane);
}

ALWAYS_INLINE void read_node_sample(struct hot *hot, struct lane *lane) {
    lane->entering_text = true;
    visit(hot, lane, packed_get(&hot->index->sbwt.samples, lane->found) - 1);
}

ALWAYS_INLINE void enter_text(struct hot *hot, struct lane *lane) {
    uint64_t last = lane->spot.sample;
    lane->entering_text = false;
    lane->place = (last + 1 - lane->length) & ~PLACE_DEFERRED;
    lane->searches++;
    run_along_text(hot, lane,
                   has_sequel(&hot->index->shape, last)
                       ? compare_right(&hot->flight->comparer, last, lane->base + lane->at - 1, lane->stop - lane->at)
                       : 0);
}

ALWAYS_INLINE void read_text(struct hot *hot, struct lane *lane) {
    if (lane->entering_text) {
        enter_text(hot, lane);
    } else if (narrow_samples(hot, lane)) {
        return;
    } else if (lane->left > hot->index->sbwt.node_length) {
        take_best_sample(hot, lane);
    } else {
        leave_text(hot, lane);
    }
}

ALWAYS_INLINE void step_far(struct hot *hot, struct lane *lane) {
    struct sbwt_match held = {lane->place & ~PLACE_DEFERRED, lane->length};
    take_step(hot, lane, sbwt_step_far(&hot->index->sbwt, held, letters_through(hot, lane)));
}

ALWAYS_INLINE void leave_for_text(struct hot *hot, struct lane *lane) {
    want(hot, sbwt_sample_count(&hot->index->sbwt, lane->place & ~PLACE_DEFERRED));
    enqueue(hot, STAGE_NODE, lane);
}

#define RUN_PAUSED(hot, kind, step)                                                                                    \
    for (size_t word = 0; word < CURSOR_WORDS; word++)                                                                 \
        for (uint64_t left = (hot)->flight->cursors.paused[kind][word]; left; left &= left - 1)                        \
    step(hot, leave_cursor(hot, word * 64 + __builtin_ctzll(left)))

/* Each stage comes before those that feed it, so that what they prefetch has a round in which to arrive. */
ALWAYS_INLINE void run_round(struct hot *hot, uint32_t likely) {
    RUN_STAGE(hot, STAGE_BLOCK, read_block);
    fetch_wanted(hot);
    sbwt_kernels_for(hot->level)->step(&hot->flight->cursors);
    RUN_STAGE(hot, STAGE_JUMP, read_jump);
    RUN_STAGE(hot, STAGE_SAMPLE, read_sample);
    RUN_STAGE(hot, STAGE_NODE_SAMPLE, read_node_sample);
    RUN_STAGE(hot, STAGE_NODE, read_node);
    RUN_STAGE(hot, STAGE_TEXT, read_text);
    RUN_STAGE(hot, STAGE_PHRASE, read_phrase);
    RUN_STAGE(hot, STAGE_KEYS, read_keys);
    RUN_STAGE(hot, STAGE_TABLE, read_table);
    RUN_PAUSED(hot, PAUSE_BOUND, go_on_in_graph);
    RUN_PAUSED(hot, PAUSE_FLOOR, begin_jump);
    RUN_PAUSED(hot, PAUSE_FAR, step_far);
    RUN_PAUSED(hot, PAUSE_SAMPLE, leave_for_text);
    for (struct lane **end = drain(hot, STAGE_READY), **lane = hot->queue_ends[STAGE_READY]; lane < end; lane++) {
        begin(hot, *lane, likely);
    }
    fetch_wanted(hot);
}

ALWAYS_INLINE void run(struct flight *flight, enum cpu_level level) {
    struct hot hot = hot_begin(flight, 2, level);
    uint32_t likely = min_u64(probe(hot.index), hot.index->sbwt.node_length);
    flight->cursors.bases = hot.codes;
    flight->cursors.min_length = hot.min_length;
    do {
        run_round(&hot, likely);
    } while (waiting(&hot, STAGE_STEER) == 0);
    hot_end(&hot);
}

#ifdef __x86_64__
TARGET_AVX512 static void run_avx512(struct flight *flight) {
    run(flight, CPU_AVX512);
}

TARGET_AVX2 static void run_avx2(struct flight *flight) {
    run(flight, CPU_AVX2);
}
#endif

static void run_stages(struct flight *flight) {
#ifdef __x86_64__
    if (flight->comparer.level != CPU_PORTABLE) {
        (flight->comparer.level == CPU_AVX512 ? run_avx512 : run_avx2)(flight);
        return;
    }
#endif
    run(flight, CPU_PORTABLE);
}

static void resolve(const struct flight *flight, struct mem *mems, size_t count) {
    sbwt_kernels_for(flight->comparer.level)->locate(&flight->comparer.index->sbwt, mems, count);
}

const struct layout_search compact_search = {
    .lanes = LANES,
    .jump = jump,
    .probe = probe,
    .least_skip = 8,
    .patience = 128,
    .run = run_stages,
    .resolve = resolve,
};

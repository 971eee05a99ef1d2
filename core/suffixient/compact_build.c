#include "core/base/buffer.h"
#include "core/base/workers.h"
#include "core/construct/suffix_order.h"
#include "core/occurrences/phi_build.h"
#include "core/suffixient/compact.h"
#include "core/suffixient/earliest.h"

#include <stdlib.h>

enum {
    /* The table is the largest that leaves a bucket this many samples on average. */
    LEAST_BUCKET = 8,
    SAMPLES_PER_TASK = 1 << 12,
    TASKS_PER_BLOCK = 64,
    /* A bucket of up to so many is sorted by insertion. */
    FEW = 48,
    LOOKAHEAD = 16,
    /* For the estimate: one in so many nodes is at a join, and as many have a long sample. */
    NODES_PER_JOIN = 40,
};

struct long_level {
    const struct text *text;
    struct earliest earliest;
    struct suffixient index;
    /* What the threads are working on, and where they put each one's hash. */
    struct extension *strings;
    uint64_t count;
    uint64_t *hashes;
};

static bool move_samples(void *context, unsigned worker, uint64_t task, struct error *error) {
    (void)worker, (void)error;
    const struct long_level *level = context;
    uint64_t from = task * SAMPLES_PER_TASK;
    uint64_t to = min_u64(from + SAMPLES_PER_TASK, level->count);
    for (uint64_t i = from; i < to; i++) {
        level->strings[i].sample = earliest_sample(&level->earliest, level->strings[i]);
    }
    for (uint64_t i = from; level->hashes && i < to; i++) {
        level->hashes[i] = compact_hash_at(level->text, level->index.sbwt.node_length, level->index.table_bits,
                                           level->strings[i].sample);
    }
    return true;
}

static bool run_tasks(struct long_level *level, unsigned threads, struct error *error) {
    return workers_run(threads, (level->count + SAMPLES_PER_TASK - 1) / SAMPLES_PER_TASK, move_samples, level, error);
}

/* In a text that is mostly new, nearly all would stay where they are. */
static bool move_node_samples(struct long_level *level, unsigned threads, struct error *error) {
    struct packed *samples = &level->index.sbwt.samples;
    const uint64_t block = SAMPLES_PER_TASK * TASKS_PER_BLOCK;
    if (level->text->novelty.novel_symbols >= level->text->shape.length / 2) {
        return true;
    }
    level->strings = malloc(min_u64(block, samples->count) * sizeof *level->strings);
    bool done = level->strings || error_memory(error);
    for (uint64_t from = 0; done && from < samples->count; from += block) {
        level->count = min_u64(block, samples->count - from);
        for (uint64_t i = 0; i < level->count; i++) {
            uint64_t prefix = packed_get(samples, from + i);
            level->strings[i] =
                (struct extension){prefix - 1, prefix ? level->index.sbwt.node_length : EXTENSION_TOO_LONG};
        }
        done = run_tasks(level, threads, error);
        for (uint64_t i = 0; i < level->count; i++) {
            packed_set(samples, from + i, (level->strings[i].sample + UINT64_C(1)) & samples->mask);
        }
    }
    free(level->strings);
    return done;
}

static bool hash_lists(struct long_level *level, const struct suffixient_set *set, uint64_t *hashes, unsigned threads,
                       struct error *error) {
    for (unsigned base = 0; base < 4; base++) {
        level->strings = set->lists[base].items;
        level->count = set->lists[base].count;
        level->hashes = hashes;
        hashes += level->count;
        if (!run_tasks(level, threads, error)) {
            return false;
        }
    }
    return true;
}

/* A counting sort, from the last sample down, which keeps the order of the text within a bucket. */
static void fill_buckets(struct suffixient *index, const struct suffixient_set *set, const uint64_t *hashes) {
    struct packed *table = &index->table;
    for (uint64_t i = 0; i < set->kept; i++) {
        packed_prefetch(table, hashes[min_u64(i + LOOKAHEAD, set->kept - 1)] >> COMPACT_KEY_BITS);
        packed_set(table, hashes[i] >> COMPACT_KEY_BITS, packed_get(table, hashes[i] >> COMPACT_KEY_BITS) + 1);
    }
    for (uint64_t bucket = 1; bucket < table->count; bucket++) {
        packed_set(table, bucket, packed_get(table, bucket - 1) + packed_get(table, bucket));
    }
    uint64_t left = set->kept;
    for (int base = 3; base >= 0; base--) {
        for (size_t i = set->lists[base].count; i-- > 0;) {
            uint64_t hash = hashes[--left];
            packed_prefetch(table, hashes[left - min_u64(left, 2 * LOOKAHEAD)] >> COMPACT_KEY_BITS);
            uint64_t ahead = packed_get(table, hashes[left - min_u64(left, LOOKAHEAD)] >> COMPACT_KEY_BITS);
            packed_prefetch(&index->keys, ahead);
            packed_prefetch(&index->samples, ahead);
            uint64_t place = packed_get(table, hash >> COMPACT_KEY_BITS) - 1;
            packed_set(table, hash >> COMPACT_KEY_BITS, place);
            packed_set(&index->keys, place, hash & index->keys.mask);
            packed_set(&index->samples, place, set->lists[base].items[i].sample);
        }
    }
}

struct keyed_sample {
    /* The key above the sample's place in its bucket. */
    uint64_t order;
    uint64_t sample;
};

static int compare_keyed(const void *left, const void *right) {
    const struct keyed_sample *a = left;
    const struct keyed_sample *b = right;
    return (a->order > b->order) - (a->order < b->order);
}

static void sort_bucket(struct suffixient *index, uint64_t from, uint64_t count, struct keyed_sample *items) {
    for (uint64_t i = 0; i < count; i++) {
        struct keyed_sample item = {packed_get(&index->keys, from + i) << 48 | i,
                                    packed_get(&index->samples, from + i)};
        uint64_t at = i;
        for (; count <= FEW && at && items[at - 1].order > item.order; at--) {
            items[at] = items[at - 1];
        }
        items[at] = item;
    }
    if (count > FEW) {
        qsort(items, count, sizeof *items, compare_keyed);
    }
    for (uint64_t i = 0; i < count; i++) {
        packed_set(&index->keys, from + i, items[i].order >> 48);
        packed_set(&index->samples, from + i, items[i].sample);
    }
}

static bool sort_buckets(struct suffixient *index, struct error *error) {
    struct keyed_sample *items = NULL;
    size_t capacity = 0;
    bool done = true;
    for (uint64_t bucket = 0; done && bucket + 1 < index->table.count; bucket++) {
        uint64_t from = packed_get(&index->table, bucket);
        uint64_t count = packed_get(&index->table, bucket + 1) - from;
        done = array_reserve(items, capacity, count, error);
        if (done) {
            sort_bucket(index, from, count, items);
        }
    }
    free(items);
    return done;
}

static bool lay_out(struct long_level *level, const struct suffixient_set *set, struct sections *sections,
                    unsigned threads, struct error *error) {
    struct suffixient *index = &level->index;
    uint64_t count = set->kept;
    index->table_bits = bits_for(count / LEAST_BUCKET) - 1;
    uint64_t *hashes = large_alloc(count, sizeof *hashes, error);
    bool done = hashes && hash_lists(level, set, hashes, threads, error) &&
                packed_create(&index->table, sections, COMPACT_TABLE, (UINT64_C(1) << index->table_bits) + 1,
                              bits_for(count), error) &&
                packed_create(&index->keys, sections, COMPACT_KEYS, count, COMPACT_KEY_BITS, error) &&
                packed_create(&index->samples, sections, COMPACT_SAMPLES, count,
                              bits_for(text_total(&level->text->shape)), error);
    if (done) {
        fill_buckets(index, set, hashes);
    }
    free(hashes);
    return done && sort_buckets(index, error);
}

bool compact_build(const struct text *text, const struct build_options *options, struct sections *sections,
                   struct measures *measures, struct error *error) {
    unsigned node_length = options->node_length ? options->node_length : sbwt_node_length_for(text);
    unsigned threads = options->threads;
    struct sbwt_builder nodes;
    struct suffixient_set set = {0};
    struct long_level level = {.text = text};
    bool done = sbwt_builder_init(&nodes, text, node_length, sections, error) &&
                suffixient_set_find(&set, text, options, &nodes, sections, error);
    if (done) {
        progress_report(&options->progress, "laying out samples", 0, 0);
        measures->r = set.runs;
        measures->chi = set.count;
    }
    done = done && sbwt_builder_finish(&nodes, &level.index.sbwt, threads, error) &&
           earliest_init(&level.earliest, text, error) && move_node_samples(&level, threads, error) &&
           lay_out(&level, &set, sections, threads, error);
    earliest_free(&level.earliest);
    suffixient_set_free(&set);
    return done;
}

/* Each place where genomes differ makes a join or two, and so do the repeats within a genome. */
uint64_t compact_estimate(const struct text *text, const struct build_options *options) {
    uint64_t contexts = suffix_order_contexts(text);
    uint64_t copied = contexts - min_u64(contexts, text->novelty.novel_symbols << text->shape.both_strands);
    uint64_t joins = contexts / NODES_PER_JOIN + copied / NODES_PER_JOIN;
    uint64_t laid_out = joins * (sizeof(uint64_t) + (bits_for(text_total(&text->shape)) + COMPACT_KEY_BITS + 9) / 8);
    return sbwt_estimate(text, contexts, joins) + joins * sizeof(struct extension) +
           phi_builder_estimate(text, options) +
           max_u64(suffix_order_estimate(text, options), laid_out + earliest_estimate(text));
}

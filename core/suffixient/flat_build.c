#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/suffix_order.h"
#include "core/occurrences/phi_build.h"
#include "core/suffixient/earliest.h"
#include "core/suffixient/flat.h"

#include <stdlib.h>

enum {
    /* The table is the largest that leaves a bucket this many samples on average. */
    LEAST_BUCKET = 4,
    SAMPLES_PER_TASK = 1 << 12,
    SAMPLES_PER_BLOCK = 1 << 18,
};

struct flat_builder {
    const struct text *text;
    struct suffixient index;
    struct earliest earliest;

    /* The block under way. */
    struct extension *extensions;
    size_t block_size;
    struct sample_key *block;

    /* What is laid out so far. */
    uint64_t count;
    int64_t last_bucket;
    uint64_t follow_counts[FOLLOW_MASK + 1];
    uint8_t *escapes;
};

static bool read_keys(void *context, unsigned worker, uint64_t task, struct error *error) {
    (void)worker;
    (void)error;
    struct flat_builder *layout = context;
    size_t from = task * SAMPLES_PER_TASK;
    size_t to = min_u64(from + SAMPLES_PER_TASK, layout->block_size);
    for (size_t i = from; i < to; i++) {
        layout->extensions[i].sample = earliest_sample(&layout->earliest, layout->extensions[i]);
    }
    for (size_t i = from; i < to; i++) {
        layout->block[i] = sample_key_read(layout->text, layout->index.table_bits, layout->extensions[i].sample);
    }
    return true;
}

/* Fill the table up to the bucket of the next sample, or to its end. */
static void reach_bucket(struct flat_builder *layout, int64_t bucket) {
    struct suffixient *index = &layout->index;
    int64_t after = bucket >> index->table_bits ? -1 : bucket;
    for (int64_t i = layout->last_bucket + 1; i <= bucket; i++) {
        unsigned hint = i < bucket ? bucket_hint(index->table_bits, layout->text->rlz->reference.width,
                                                 layout->last_bucket, i, after)
                                   : 0;
        packed_set(&index->table, i, layout->count << HINT_BITS | hint);
    }
    layout->last_bucket = bucket;
}

static bool lay_out_list(struct flat_builder *layout, const struct extension_list *list, unsigned threads,
                         struct error *error) {
    for (size_t from = 0; from < list->count; from += SAMPLES_PER_BLOCK) {
        layout->extensions = list->items + from;
        layout->block_size = min_u64(list->count - from, SAMPLES_PER_BLOCK);
        if (!workers_run(threads, (layout->block_size - 1) / SAMPLES_PER_TASK + 1, read_keys, layout, error)) {
            return false;
        }
        for (size_t i = 0; i < layout->block_size; i++, layout->count++) {
            struct sample_key key = layout->block[i];
            reach_bucket(layout, key.bucket);
            packed_set(&layout->index.samples, layout->count, layout->extensions[i].sample);
            ((uint16_t *)layout->index.keys.bytes)[layout->count] = key.key;
            layout->follow_counts[key.key & FOLLOW_MASK]++;
            layout->escapes[layout->count / 8] |= key.escapes << layout->count % 8;
        }
    }
    return true;
}

static void mark_escapes(struct flat_builder *layout) {
    struct suffixient *index = &layout->index;
    unsigned escape = 0;
    for (unsigned follow = 1; follow <= FOLLOW_MASK; follow++) {
        escape = layout->follow_counts[follow] < layout->follow_counts[escape] ? follow : escape;
    }
    for (uint64_t i = 0; i < layout->count; i++) {
        if (layout->escapes[i / 8] >> i % 8 & 1) {
            packed_set(&index->keys, i, (packed_get(&index->keys, i) & ~FOLLOW_MASK) | escape);
        }
    }
    packed_set(&index->table, index->table.count - 1, layout->count << HINT_BITS | escape);
}

static bool layout_begin(struct flat_builder *layout, uint64_t count, struct sections *sections, struct error *error) {
    struct suffixient *index = &layout->index;
    unsigned bits = bits_for(count / LEAST_BUCKET) - 1;
    /* Half a base would tell little. */
    bits -= layout->text->shape.alphabet == ALPHABET_DNA ? bits % 2 : 0;
    index->table_bits = min_u64(max_u64(bits, LEAST_TABLE_BITS), MOST_TABLE_BITS);
    layout->block = calloc(min_u64(count + 1, SAMPLES_PER_BLOCK), sizeof *layout->block);
    layout->escapes = calloc(count / 8 + 1, 1);
    if (!layout->block || !layout->escapes) {
        return error_memory(error);
    }
    return earliest_init(&layout->earliest, layout->text, error) &&
           packed_create(&index->table, sections, SUFFIXIENT_TABLE, (UINT64_C(1) << index->table_bits) + 1,
                         bits_for(count) + HINT_BITS, error) &&
           packed_create(&index->keys, sections, SUFFIXIENT_KEYS, count, KEY_BITS + FOLLOW_BITS, error) &&
           packed_create(&index->samples, sections, SUFFIXIENT_SAMPLES, count,
                         bits_for(text_total(&layout->text->shape)), error);
}

bool flat_build(const struct text *text, const struct build_options *options, struct sections *sections,
                struct measures *measures, struct error *error) {
    struct suffixient_set set;
    struct flat_builder layout = {.text = text, .last_bucket = -1};
    bool done = suffixient_set_find(&set, text, options, NULL, sections, error) &&
                layout_begin(&layout, set.kept, sections, error);
    for (unsigned symbol = 0; done && symbol < BREAK; symbol++) {
        progress_report(&options->progress, "laying out samples", layout.count, set.kept);
        done = lay_out_list(&layout, &set.lists[symbol], options->threads, error);
        free(set.lists[symbol].items);
        set.lists[symbol].items = NULL;
    }
    if (done) {
        reach_bucket(&layout, INT64_C(1) << layout.index.table_bits);
        mark_escapes(&layout);
        measures->r = set.runs;
        measures->chi = set.count;
    }
    suffixient_set_free(&set);
    earliest_free(&layout.earliest);
    free(layout.block);
    free(layout.escapes);
    return done;
}

/* Random DNA has about two samples for every three contexts, larger alphabets nearly one for each, and repetitive text
 * fewer. */
uint64_t flat_estimate(const struct text *text, const struct build_options *options) {
    uint64_t contexts = suffix_order_contexts(text);
    uint64_t samples = text->shape.alphabet == ALPHABET_DNA ? contexts / 4 * 3 : contexts;
    uint64_t laid_out = samples * (bits_for(text_total(&text->shape)) + KEY_BITS + FOLLOW_BITS + 12) / 8;
    return samples * sizeof(struct extension) + phi_builder_estimate(text, options) +
           max_u64(suffix_order_estimate(text, options), laid_out + earliest_estimate(text));
}

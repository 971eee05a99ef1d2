#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/pfp/size_estimate.h"
#include "core/occurrences/phi_build.h"
#include "core/suffixient/set.h"
#include "core/suffixient/suffixient.h"

#include <stdlib.h>

enum {
    /* The table is the largest that leaves a bucket this many samples on average. */
    LEAST_BUCKET = 4,
    SAMPLES_PER_TASK = 1 << 12,
    SAMPLES_PER_BLOCK = 1 << 18,
};

/* A stretch of the reference, from `source` up to the next origin's, and where the text first had it. */
struct origin {
    uint64_t source;
    uint64_t position;
};

struct layout {
    const struct text *text;
    struct suffixient index;
    struct origin *origins;
    size_t origin_count;
    size_t origin_capacity;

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

static bool add_origin(struct layout *layout, uint64_t source, uint64_t position, struct error *error) {
    if (!array_reserve(layout->origins, layout->origin_capacity, layout->origin_count + 1, error)) {
        return false;
    }
    layout->origins[layout->origin_count++] = (struct origin){source, position};
    return true;
}

/* The phrases that made the reference are those that reach past all before them. */
static bool find_origins(struct layout *layout, struct error *error) {
    const struct rlz *rlz = layout->text->rlz;
    uint64_t reached = 0;
    for (uint64_t i = 0; i < rlz->copies.count; i++) {
        struct rlz_phrase phrase = rlz_phrase(rlz, rlz->reference.width, i);
        if (phrase.source + phrase.copied > reached) {
            reached = phrase.source + phrase.copied;
            if (!add_origin(layout, phrase.source, phrase.start, error)) {
                return false;
            }
        }
    }
    return add_origin(layout, reached, 0, error);
}

/*
 * Any occurrence of an extension will do for its sample, and the samples keep their order, since no extension is a
 * suffix of another. So take the one that the reference was made from, where there is one. Searches then keep to a few
 * long phrases, which stay in the cache however many genomes copy them.
 */
static uint64_t earliest_sample(const struct layout *layout, struct extension extension) {
    const struct rlz *rlz = layout->text->rlz;
    uint64_t mirror = 2 * layout->text->shape.length - 2;
    uint64_t length = extension.length;
    bool reverse = extension.sample >= layout->text->shape.length;
    uint64_t from = reverse ? mirror - extension.sample : extension.sample + 1 - length;
    if (length == EXTENSION_TOO_LONG) {
        return extension.sample;
    }
    struct rlz_phrase phrase = rlz_phrase(rlz, rlz->reference.width, rlz_locate(rlz, from));
    if (from + length > phrase.start + phrase.copied) {
        return extension.sample;
    }
    uint64_t source = phrase.source + from - phrase.start;
    const struct origin *origin = layout->origins;
    for (size_t count = layout->origin_count - 1; count > 1; count -= count / 2) {
        origin += origin[count / 2].source <= source ? count / 2 : 0;
    }
    if (source + length > origin[1].source) {
        return extension.sample;
    }
    from = origin->position + source - origin->source;
    return reverse ? mirror - from : from + length - 1;
}

static bool read_keys(void *context, unsigned worker, uint64_t task, struct error *error) {
    (void)worker;
    (void)error;
    struct layout *layout = context;
    size_t from = task * SAMPLES_PER_TASK;
    size_t to = min_u64(from + SAMPLES_PER_TASK, layout->block_size);
    for (size_t i = from; i < to; i++) {
        layout->extensions[i].sample = earliest_sample(layout, layout->extensions[i]);
    }
    for (size_t i = from; i < to; i++) {
        layout->block[i] = sample_key_read(layout->text, layout->index.table_bits, layout->extensions[i].sample);
    }
    return true;
}

/* Fill the table up to the bucket of the next sample, or to its end. */
static void reach_bucket(struct layout *layout, int64_t bucket) {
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

static bool lay_out_list(struct layout *layout, const struct extension_list *list, unsigned threads,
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

static void mark_escapes(struct layout *layout) {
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

static bool layout_begin(struct layout *layout, uint64_t count, struct sections *sections, struct error *error) {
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
    return find_origins(layout, error) &&
           packed_create(&index->table, sections, SUFFIXIENT_TABLE, (UINT64_C(1) << index->table_bits) + 1,
                         bits_for(count) + HINT_BITS, error) &&
           packed_create(&index->keys, sections, SUFFIXIENT_KEYS, count, KEY_BITS + FOLLOW_BITS, error) &&
           packed_create(&index->samples, sections, SUFFIXIENT_SAMPLES, count,
                         bits_for(text_total(&layout->text->shape)), error);
}

bool suffixient_build(const struct text *text, const struct build_options *options, struct sections *sections,
                      struct measures *measures, struct error *error) {
    struct suffixient_set set;
    struct layout layout = {.text = text, .last_bucket = -1};
    bool done =
        suffixient_set_find(&set, text, options, sections, error) && layout_begin(&layout, set.count, sections, error);
    for (unsigned symbol = 0; done && symbol < BREAK; symbol++) {
        progress_report(&options->progress, "laying out samples", layout.count, set.count);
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
    free(layout.origins);
    free(layout.block);
    free(layout.escapes);
    return done;
}

/*
 * The distinct phrases of a fine prefix-free parse hold every short context of the text. Random DNA has about two
 * samples for every three of their symbols, larger alphabets nearly one for each, and repetitive text fewer.
 */
uint64_t suffixient_estimate(const struct text *text, const struct build_options *options) {
    uint64_t contexts = min_u64(text_total(&text->shape), size_estimator_predict(text->size_estimator, 0).symbols);
    uint64_t samples = text->shape.alphabet == ALPHABET_DNA ? contexts / 4 * 3 : contexts;
    uint64_t laid_out = samples * (bits_for(text_total(&text->shape)) + KEY_BITS + FOLLOW_BITS + 12) / 8;
    uint64_t origins = min_u64(text->novelty.phrases, text->novelty.novel_symbols) * sizeof(struct origin);
    return samples * sizeof(struct extension) + phi_builder_estimate(text, options) +
           max_u64(suffix_order_estimate(text, options), laid_out + origins);
}

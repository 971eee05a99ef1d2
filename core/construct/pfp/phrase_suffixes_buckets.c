/*
 * A bucket of suffixes (buckets.h) is sorted just before it is swept, while it is in the cache, so neither the order
 * nor the common prefixes are ever stored.
 */
#include "core/base/workers.h"
#include "core/construct/pfp/buckets.h"
#include "core/construct/pfp/phrase_suffixes.h"
#include "core/construct/pfp/sweep.h"

#include <stdlib.h>

enum {
    BLOCK = 1 << 14,
    /** With one suffix in so many, sorting that bucket would take more memory than a suffix array. */
    WORST_CROWD = 12,
    /** A pass costs about a three-hundredth of the sorting. Passes grow up to LARGE_PASS suffixes if memory allows. */
    MOST_PASSES = 128,
    FEWEST_PASSES = 12,
    LARGE_PASS = 1 << 26,
    /** How many suffixes ahead a prefetch runs. */
    LOOKAHEAD = 24,
};

/** All that the sweep needs of a suffix, which spares it a second round of cache misses. */
struct loaded_suffix {
    /** Its first 32 bases, and anything after its end. */
    uint64_t bases;
    struct phrase phrase;
    uint16_t symbol;
};

/** What a thread keeps from block to block. */
struct bucket_sorter {
    struct slice_sorter sorter;
    struct slice *slices;
    struct loaded_suffix *suffixes;
    size_t capacity;
};

struct bucket_stream {
    struct pfp_job *job;
    struct buckets buckets;
    uint64_t pass_size;
    uint64_t blocks;
    /** As suffix_before gives it for the pass's first bucket. */
    struct slice before_pass;
    struct bucket_sorter *sorters;
};

static bool is_crowded(const struct buckets *buckets) {
    uint64_t largest = 0;
    for (uint64_t bucket = 0; bucket < buckets->count; bucket++) {
        largest = max_u64(largest, buckets->ends[bucket] - bucket_start(buckets, bucket));
    }
    return largest > min_u64(bucket_start(buckets, buckets->count) / WORST_CROWD + BLOCK, INT32_MAX);
}

static bool phrases_are_short(const struct parse *parse) {
    double squares = 0;
    for (uint32_t phrase = 0; phrase < parse->distinct; phrase++) {
        double length = (double)(parse->starts[phrase + 1] - parse->starts[phrase]);
        squares += length * length;
    }
    return squares <= (double)parse->starts[parse->distinct] * PHRASE_SUFFIX_LONGEST_TYPICAL;
}

/** The phrases that start with a BREAK come first, in the order of what follows it. */
static bool sort_phrases(const struct parse *parse, uint32_t *sorted, struct error *error) {
    struct slice *slices = large_alloc(parse->distinct, sizeof *slices, error);
    if (!slices) {
        return false;
    }
    uint32_t breaks = 0;
    for (uint32_t phrase = 0, others = parse->distinct; phrase < parse->distinct; phrase++) {
        unsigned overlap = parse_overlap(parse, phrase);
        bool after_break = parse->breaks[phrase] & STARTS_WITH_BREAK;
        slices[after_break ? breaks++ : --others] =
            suffix_slice(parse->starts[phrase] + after_break, parse->starts[phrase + 1] - overlap, overlap, phrase);
    }
    for (uint32_t i = 0; i < parse->distinct; i++) {
        slices[i].key = slice_key(parse->words, &slices[i], 0);
    }
    struct slice_sorter sorter = {.bases = parse->words};
    bool ok = slice_sort(&sorter, slices, breaks, error) &&
              slice_sort(&sorter, slices + breaks, parse->distinct - breaks, error);
    for (uint32_t i = 0; i < parse->distinct; i++) {
        sorted[i] = slices[i].tag;
    }
    slice_sorter_free(&sorter);
    free(slices);
    return ok;
}

static bool sort_parse(struct pfp_job *job, struct error *error) {
    uint32_t *sorted = large_alloc(job->parse.distinct, sizeof *sorted, error);
    bool ok = sorted && sort_phrases(&job->parse, sorted, error) &&
              parse_order_build(&job->order, &job->parse, sorted, job->shape, job->options->threads, error);
    free(sorted);
    return ok;
}

/** A slice's tag is its suffix's number among these. Each suffix waits first for its phrase, and then for its bases. */
static void load_suffixes(const struct pfp_job *job, const struct filed_suffix *filed, size_t count,
                          struct slice *slices, struct loaded_suffix *suffixes) {
    const struct phrase *phrases = job->order.phrases;
    const uint64_t *words = job->parse.words;
    for (size_t ahead = 0; ahead < count + 2 * LOOKAHEAD; ahead++) {
        if (ahead < count) {
            phrase_prefetch(&phrases[filed[ahead].phrase]);
        }
        /* Before the first suffix, this wraps round past `count`. */
        size_t i = ahead - LOOKAHEAD;
        if (i < count) {
            const struct phrase *phrase = &phrases[filed[i].phrase];
            uint64_t start = phrase->trigger - filed[i].lead;
            __builtin_prefetch(&words[(start - 1) / 32]);
            __builtin_prefetch(&words[start / 32 + 2]);
            suffixes[i].phrase = *phrase;
            slices[i] = suffix_slice(start, phrase->trigger, phrase->overlap, i);
        }
        i -= LOOKAHEAD;
        if (i < count) {
            slices[i].key = slice_key(words, &slices[i], 0);
            suffixes[i].bases = bases_from(words, slices[i].start);
            suffixes[i].symbol = filed[i].after_break ? BREAK : bases_from(words, slices[i].start - 1) >> 62;
        }
    }
}

/** A suffix that has as much in common with this bucket and all later ones as the last suffix before them has. */
static struct slice suffix_before(const struct bucket_stream *stream, uint64_t bucket) {
    const struct buckets *buckets = &stream->buckets;
    uint64_t place = bucket_start(buckets, bucket);
    if (place == bucket_start(buckets, buckets->first)) {
        return stream->before_pass;
    }
    struct slice longest = {0};
    for (uint64_t at = bucket_start(buckets, buckets_before(buckets, place - 1));
         at < place && longest.length < buckets->bases; at++) {
        struct slice suffix = {0};
        load_suffixes(stream->job, buckets_suffix(buckets, at), 1, &suffix, &(struct loaded_suffix){0});
        longest = suffix.length > longest.length ? suffix : longest;
    }
    return longest;
}

static bool sweep_bucket(const struct pfp_job *job, struct sweep *sweep, const struct loaded_suffix *suffixes,
                         const struct slice *slices, size_t count, const struct slice *previous, struct error *error) {
    const uint64_t *words = job->parse.words;
    uint64_t bases = bases_from(words, previous->start);
    for (const struct slice *slice = slices; slice < slices + count; previous = slice++) {
        const struct loaded_suffix *suffix = &suffixes[slice->tag];
        uint32_t common = bases == suffix->bases ? slice_common(words, previous, slice, 32)
                                                 : min_u64(__builtin_clzll(bases ^ suffix->bases) / 2,
                                                           min_u64(previous->length, slice->length));
        bool same = slice > slices && common == slice->length && slice->late == previous->late;
        bases = suffix->bases;
        if ((!same && !sweep_begin_group(sweep, suffix->phrase.trigger - slice->start, common, error)) ||
            !sweep_join(sweep, &suffix->phrase, suffix->symbol, error)) {
            return false;
        }
    }
    return true;
}

static void bucket_sorter_free(struct bucket_sorter *own) {
    free(own->slices);
    free(own->suffixes);
    slice_sorter_free(&own->sorter);
    *own = (struct bucket_sorter){0};
}

/** A block has the buckets whose last suffixes lie in it. */
static bool fill_block(const void *context, uint64_t block, struct run_writer *writer, struct error *error) {
    const struct bucket_stream *stream = context;
    const struct buckets *buckets = &stream->buckets;
    const struct pfp_job *job = stream->job;
    struct bucket_sorter *own = &stream->sorters[writer->worker];
    uint64_t bucket = buckets_before(buckets, block * BLOCK);
    uint64_t end = buckets_before(buckets, (block + 1) * BLOCK);
    struct slice previous = bucket < end ? suffix_before(stream, bucket) : (struct slice){0};
    struct sweep sweep = {.order = &job->order, .writer = writer, .node_length = job->options->node_length};
    bool ok = block > 0 || run_writer_add(writer, &job->empty_prefix, error);
    own->sorter.bases = job->parse.words;
    for (; ok && bucket < end; bucket++) {
        uint64_t from = bucket_start(buckets, bucket);
        size_t count = buckets->ends[bucket] - from;
        size_t capacity = own->capacity;
        ok = array_reserve(own->suffixes, capacity, count, error) &&
             array_reserve(own->slices, own->capacity, count, error);
        if (ok && count) {
            load_suffixes(job, buckets_suffix(buckets, from), count, own->slices, own->suffixes);
            ok = slice_sort(&own->sorter, own->slices, count, error) &&
                 sweep_bucket(job, &sweep, own->suffixes, own->slices, count, &previous, error);
            previous = own->slices[count - 1];
        }
    }
    /* The room for a crowded bucket is not kept by every thread that meets one. */
    if (own->capacity > 4 * BLOCK) {
        bucket_sorter_free(own);
    }
    return sweep_finish(&sweep, ok, error);
}

static bool file_pass(void *context, uint64_t first, uint64_t *end, struct error *error) {
    struct bucket_stream *stream = context;
    *end = min_u64(stream->blocks, first + stream->pass_size / BLOCK + 1);
    stream->before_pass = suffix_before(stream, stream->buckets.end);
    return buckets_file(&stream->buckets, buckets_before(&stream->buckets, *end * BLOCK), error);
}

static bool stream_buckets(struct bucket_stream *stream, struct error *error) {
    const struct pfp_job *job = stream->job;
    unsigned threads = job->options->threads;
    stream->blocks = bucket_start(&stream->buckets, stream->buckets.count) / BLOCK + 1;
    stream->sorters = large_alloc(threads, sizeof *stream->sorters, error);
    struct run_source source = {stream->blocks, fill_block, stream, file_pass};
    bool ok = stream->sorters && run_stream(&source, job->options, job->sink, job->context, error);
    for (unsigned i = 0; stream->sorters && i < threads; i++) {
        bucket_sorter_free(&stream->sorters[i]);
    }
    free(stream->sorters);
    return ok;
}

bool phrase_suffixes_stream_by_buckets(struct pfp_job *job, uint64_t pass_size, bool *declined, struct error *error) {
    *declined = job->shape->alphabet != ALPHABET_DNA || !phrases_are_short(&job->parse);
    struct bucket_stream stream = {.job = job, .pass_size = pass_size};
    bool ok = *declined || buckets_count(&stream.buckets, &job->parse, job->options->threads, error);
    *declined = *declined || (ok && is_crowded(&stream.buckets));
    ok = ok && (*declined || (sort_parse(job, error) && stream_buckets(&stream, error)));
    buckets_free(&stream.buckets);
    return ok;
}

uint64_t phrase_suffixes_pass_size(const struct size_estimate *predicted, uint64_t spare_memory) {
    uint64_t least = predicted->symbols / MOST_PASSES;
    uint64_t wanted = min_u64(predicted->symbols / FEWEST_PASSES, LARGE_PASS);
    return max_u64(least, min_u64(wanted, least + spare_memory / sizeof(struct filed_suffix)));
}

uint64_t phrase_suffixes_buckets_estimate(const struct size_estimate *predicted, const struct text *text,
                                          unsigned threads) {
    const struct text_shape *shape = &text->shape;
    uint64_t symbols = predicted->symbols;
    uint64_t sorting_phrases = predicted->distinct * 2 * sizeof(struct slice) + predicted->phrases * sizeof(uint32_t);
    uint64_t sorting = max_u64(sorting_phrases, parse_order_estimate(predicted, shape));
    /*
     * This allows for a bucket as crowded as in a text of two letters, and for the first, which also has the shortest
     * suffixes of every segment. The blocks under way are neighbours, so only one can have a bucket much larger than
     * itself.
     */
    uint64_t crowd = (symbols >> buckets_bases_for(symbols)) +
                     min_u64(predicted->distinct, 4 * text->novelty.segments) +
                     min_u64(symbols, (uint64_t)threads * BLOCK);
    uint64_t filed = phrase_suffixes_pass_size(predicted, 0) + crowd;
    uint64_t sweeping = filed * sizeof(struct filed_suffix) + parse_order_size(predicted, shape) +
                        crowd * (2 * sizeof(struct slice) + sizeof(struct loaded_suffix));
    return max_u64(sorting, sweeping) + buckets_estimate(symbols, threads);
}

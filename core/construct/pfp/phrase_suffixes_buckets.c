/*
 * The dictionary is packed in 2 bits, and its tails are filed by their first few bases. A bucket is sorted just before
 * it is swept, while it is in the cache, so neither the order nor the common prefixes are ever stored.
 *
 * As a slice, a tail leaves out a closing BREAK. That sorts as the slice's end does, but after the text's own end.
 */
#include "core/construct/pfp/phrase_suffixes.h"
#include "core/construct/pfp/slice_sort.h"
#include "core/construct/pfp/sweep.h"

#include <stdlib.h>

enum {
    /** Buckets hold about SMALL_BUCKET tails until the cursors outgrow the cache, and then up to LARGE_BUCKET. */
    CACHED_BUCKET_BASES = 8,
    SMALL_BUCKET = 64,
    LARGE_BUCKET = 4096,
    BLOCK = 1 << 14,
    /** The symbols that are worth a thread. */
    LEAST_SHARE = 1 << 16,
    /** The estimate allows for a bucket with one tail in so many. */
    USUAL_CROWD = 64,
    /** With one in so many, sorting that bucket would take more memory than a suffix array. */
    WORST_CROWD = 10,
    LOOKAHEAD = 16,
};

struct buckets {
    struct tail_job *job;
    uint64_t *bases;
    unsigned bucket_bases;
    uint64_t bucket_count;
    /** The tails' starts, by bucket, and where each bucket's end in that. */
    struct packed tails;
    uint64_t *ends;
    /** For each share of the phrases and each bucket: first a count, and then where the next tail goes. */
    uint64_t *cursors;
    unsigned shares;
};

static uint64_t bucket_start(const struct buckets *buckets, uint64_t bucket) {
    return bucket ? buckets->ends[bucket - 1] : 0;
}

/** From `start` to the end of a phrase's bases. */
static inline struct slice make_slice(uint64_t start, uint64_t trigger, unsigned overlap, uint32_t phrase) {
    return (struct slice){0, start, trigger - start + (overlap > 1 ? overlap : 0), overlap > 0, phrase};
}

static bool pack_share(void *context, unsigned worker, uint64_t share, struct error *error) {
    (void)worker, (void)error;
    const struct buckets *buckets = context;
    const struct parse *parse = &buckets->job->parse;
    uint64_t size = parse->starts[parse->distinct];
    uint64_t words = (size + 31) / 32;
    for (uint64_t word = words * share / buckets->shares; word < words * (share + 1) / buckets->shares; word++) {
        uint64_t bases = 0;
        for (uint64_t at = 32 * word; at < min_u64(size, 32 * word + 32); at++) {
            bases |= (uint64_t)(parse->symbols[at] & 3) << (62 - at % 32 * 2);
        }
        buckets->bases[word] = bases;
    }
    return true;
}

static inline uint64_t bucket_of(const uint64_t *bases, unsigned bucket_bases, struct slice tail) {
    unsigned kept = min_u64(tail.length, bucket_bases);
    return (bases_from(bases, tail.start) & ~(UINT64_MAX >> 2 * kept)) >> (64 - 2 * bucket_bases);
}

/** Count a share's tails or, once there is room for them and the order has replaced the symbols, file them. */
static bool scan_share(void *context, unsigned worker, uint64_t share, struct error *error) {
    (void)worker, (void)error;
    const struct buckets buckets = *(const struct buckets *)context;
    const struct parse *parse = &buckets.job->parse;
    uint64_t *cursors = buckets.cursors + share * buckets.bucket_count;
    uint32_t end = parse->distinct * (share + 1) / buckets.shares;
    for (uint32_t phrase = parse->distinct * share / buckets.shares; phrase < end; phrase++) {
        unsigned overlap =
            buckets.tails.bytes ? buckets.job->order.phrases[phrase].overlap : parse_overlap(parse, phrase);
        uint64_t trigger = parse->starts[phrase + 1] - overlap;
        for (uint64_t start = parse->starts[phrase] + 1; start < trigger + (overlap > 0); start++) {
            uint64_t place =
                cursors[bucket_of(buckets.bases, buckets.bucket_bases, make_slice(start, trigger, overlap, 0))]++;
            if (buckets.tails.bytes) {
                shared_set(&buckets.tails, place, start);
            }
        }
    }
    return true;
}

/** Turn the counts into places. False if a bucket is too crowded. */
static bool place_buckets(struct buckets *buckets) {
    uint64_t largest = 0;
    uint64_t placed = 0;
    for (uint64_t bucket = 0; bucket < buckets->bucket_count; bucket++) {
        for (unsigned share = 0; share < buckets->shares; share++) {
            uint64_t *cursor = &buckets->cursors[share * buckets->bucket_count + bucket];
            uint64_t count = *cursor;
            *cursor = placed;
            placed += count;
        }
        buckets->ends[bucket] = placed;
        largest = max_u64(largest, placed - bucket_start(buckets, bucket));
    }
    return largest <= min_u64(placed / WORST_CROWD + BLOCK, UINT32_MAX);
}

static bool phrases_are_short(const struct parse *parse) {
    double squares = 0;
    for (uint32_t phrase = 0; phrase < parse->distinct; phrase++) {
        double length = (double)(parse->starts[phrase + 1] - parse->starts[phrase]);
        squares += length * length;
    }
    return squares <= (double)parse->starts[parse->distinct] * PHRASE_SUFFIX_LONGEST_TYPICAL;
}

static unsigned bucket_bases_for(uint64_t symbols) {
    unsigned small = min_u64(CACHED_BUCKET_BASES, (bits_for(symbols / SMALL_BUCKET) + 1) / 2);
    return max_u64(small, (bits_for(symbols / LARGE_BUCKET) + 1) / 2);
}

static bool count_tails(struct buckets *buckets, struct error *error) {
    const struct parse *parse = &buckets->job->parse;
    unsigned threads = buckets->job->options->threads;
    uint64_t size = parse->starts[parse->distinct];
    buckets->bucket_bases = bucket_bases_for(size);
    buckets->bucket_count = UINT64_C(1) << 2 * buckets->bucket_bases;
    buckets->shares = min_u64(threads, size / LEAST_SHARE + 1);
    buckets->bases = large_alloc(size / 32 + 3, sizeof *buckets->bases, error);
    buckets->ends = large_alloc(buckets->bucket_count, sizeof *buckets->ends, error);
    buckets->cursors = large_alloc(buckets->bucket_count * buckets->shares, sizeof *buckets->cursors, error);
    return buckets->bases && buckets->ends && buckets->cursors &&
           workers_run(threads, buckets->shares, pack_share, buckets, error) &&
           workers_run(threads, buckets->shares, scan_share, buckets, error);
}

/** The phrases that start with a BREAK come first, in the order of what follows it. */
static bool sort_phrases(const struct buckets *buckets, uint32_t *sorted, struct error *error) {
    const struct parse *parse = &buckets->job->parse;
    struct slice *slices = large_alloc(parse->distinct, sizeof *slices, error);
    if (!slices) {
        return false;
    }
    uint32_t breaks = 0;
    for (uint32_t phrase = 0, others = parse->distinct; phrase < parse->distinct; phrase++) {
        uint64_t start = parse->starts[phrase];
        unsigned overlap = parse_overlap(parse, phrase);
        bool after_break = parse->symbols[start] == BREAK;
        slices[after_break ? breaks++ : --others] =
            make_slice(start + after_break, parse->starts[phrase + 1] - overlap, overlap, phrase);
    }
    struct slice_sorter sorter = {.bases = buckets->bases};
    bool ok = slice_sort(&sorter, slices, breaks, error) &&
              slice_sort(&sorter, slices + breaks, parse->distinct - breaks, error);
    for (uint32_t i = 0; i < parse->distinct; i++) {
        sorted[i] = slices[i].tag;
    }
    slice_sorter_free(&sorter);
    free(slices);
    return ok;
}

static bool sort_parse(const struct buckets *buckets, struct error *error) {
    struct tail_job *job = buckets->job;
    uint32_t *sorted = large_alloc(job->parse.distinct, sizeof *sorted, error);
    bool ok = sorted && sort_phrases(buckets, sorted, error) &&
              parse_order_build(&job->order, &job->parse, sorted, job->shape, job->options->threads, error);
    free(sorted);
    free(job->parse.symbols);
    job->parse.symbols = NULL;
    return ok;
}

static void load_tails(const struct buckets *buckets, uint64_t from, size_t count, struct slice *slices) {
    const struct marks *heads = buckets->job->heads;
    const struct phrase *phrases = buckets->job->order.phrases;
    uint64_t last = buckets->tails.count - 1;
    for (size_t i = 0; i < count; i++) {
        uint64_t ahead = packed_get(&buckets->tails, min_u64(from + i + LOOKAHEAD, last));
        marks_prefetch(heads, ahead);
        __builtin_prefetch(&buckets->bases[ahead / 32]);
        __builtin_prefetch(&buckets->bases[ahead / 32 + 2]);
        slices[i].start = packed_get(&buckets->tails, from + i);
        slices[i].key = marks_before(heads, slices[i].start) - 1;
        phrase_prefetch(&phrases[slices[i].key]);
    }
    for (size_t i = 0; i < count; i++) {
        const struct phrase *phrase = &phrases[slices[i].key];
        slices[i] = make_slice(slices[i].start, phrase->trigger, phrase->overlap, slices[i].key);
    }
}

/** How many buckets end at or before a place. */
static uint64_t buckets_before(const struct buckets *buckets, uint64_t place) {
    uint64_t low = 0;
    for (uint64_t high = buckets->bucket_count; low < high;) {
        uint64_t middle = (low + high) / 2;
        if (buckets->ends[middle] <= place) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/** A tail that has as much in common with all later buckets as the last one before `place` has: its bucket's longest.
 */
static struct slice tail_before(const struct buckets *buckets, uint64_t place) {
    struct slice longest = {0};
    uint64_t at = place ? bucket_start(buckets, buckets_before(buckets, place - 1)) : 0;
    for (; at < place && longest.length < buckets->bucket_bases; at++) {
        struct slice tail;
        load_tails(buckets, at, 1, &tail);
        longest = tail.length > longest.length ? tail : longest;
    }
    return longest;
}

static bool sweep_bucket(const struct buckets *buckets, struct sweep *sweep, const struct slice *tails, size_t count,
                         const struct slice *previous, struct error *error) {
    const struct tail_job *job = buckets->job;
    for (const struct slice *tail = tails; tail < tails + count; previous = tail++) {
        const struct phrase *phrase = &job->order.phrases[tail->tag];
        uint32_t common = slice_common(buckets->bases, previous, tail, 0);
        bool same = tail > tails && common == tail->length && tail->late == previous->late;
        uint64_t before = tail->start - 1;
        uint16_t symbol = phrase->starts_with_break && marks_has(job->heads, before)
                              ? BREAK
                              : bases_from(buckets->bases, before) >> 62;
        if ((!same && !sweep_begin_group(sweep, phrase->trigger - tail->start, common, error)) ||
            !sweep_join(sweep, phrase, symbol, error)) {
            return false;
        }
    }
    return true;
}

/** A block has the buckets whose last tails lie in it. */
static bool fill_block(const void *context, uint64_t block, struct run_writer *writer, struct error *error) {
    const struct buckets *buckets = context;
    uint64_t bucket = buckets_before(buckets, block * BLOCK);
    uint64_t end = buckets_before(buckets, (block + 1) * BLOCK);
    struct slice previous = bucket < end ? tail_before(buckets, bucket_start(buckets, bucket)) : (struct slice){0};
    struct sweep sweep = {.order = &buckets->job->order, .writer = writer};
    struct slice_sorter sorter = {.bases = buckets->bases};
    struct slice *tails = NULL;
    size_t capacity = 0;
    bool ok = block > 0 || run_writer_add(writer, &buckets->job->empty_prefix, error);
    for (; ok && bucket < end; bucket++) {
        uint64_t from = bucket_start(buckets, bucket);
        size_t count = buckets->ends[bucket] - from;
        ok = array_reserve(tails, capacity, count, error);
        if (ok && count) {
            load_tails(buckets, from, count, tails);
            ok = slice_sort(&sorter, tails, count, error) &&
                 sweep_bucket(buckets, &sweep, tails, count, &previous, error);
            previous = tails[count - 1];
        }
    }
    free(tails);
    slice_sorter_free(&sorter);
    return sweep_finish(&sweep, ok, error);
}

static bool file_and_stream(struct buckets *buckets, struct error *error) {
    const struct tail_job *job = buckets->job;
    uint64_t count = buckets->ends[buckets->bucket_count - 1];
    struct run_source source = {count / BLOCK + 1, fill_block, buckets};
    return shared_create(&buckets->tails, count, shared_item_size(job->parse.starts[job->parse.distinct]), error) &&
           workers_run(job->options->threads, buckets->shares, scan_share, buckets, error) &&
           run_stream(&source, job->options, job->sink, job->context, error);
}

bool phrase_suffixes_stream_by_buckets(struct tail_job *job, bool *declined, struct error *error) {
    *declined = job->shape->alphabet != ALPHABET_DNA || !phrases_are_short(&job->parse);
    struct buckets buckets = {.job = job};
    bool ok = *declined || count_tails(&buckets, error);
    *declined = *declined || (ok && !place_buckets(&buckets));
    ok = ok && (*declined || (sort_parse(&buckets, error) && file_and_stream(&buckets, error)));
    free(buckets.bases);
    free(buckets.tails.bytes);
    free(buckets.ends);
    free(buckets.cursors);
    return ok;
}

uint64_t phrase_suffixes_buckets_estimate(const struct size_estimate *predicted, const struct text_shape *shape,
                                          unsigned threads) {
    uint64_t symbols = predicted->symbols;
    uint64_t sorting_phrases = predicted->distinct * 2 * sizeof(struct slice) + predicted->phrases * sizeof(uint32_t);
    uint64_t sorting = symbols * sizeof(uint16_t) + max_u64(sorting_phrases, parse_order_estimate(predicted, shape));
    /* The blocks under way are neighbours, so only one of them can have a bucket much larger than itself. */
    uint64_t crowd = max_u64(symbols / USUAL_CROWD, predicted->distinct) + min_u64(symbols, (uint64_t)threads * BLOCK);
    uint64_t sweeping =
        symbols * shared_item_size(symbols) + parse_order_size(predicted, shape) + crowd * 2 * sizeof(struct slice);
    uint64_t cursors = (min_u64(threads, symbols / LEAST_SHARE + 1) + 1) << 2 * bucket_bases_for(symbols);
    return max_u64(sorting, sweeping) + symbols / 4 + (cursors + 2 * predicted->distinct) * sizeof(uint64_t);
}

#include "core/construct/pfp/parse_order.h"

#include "core/construct/pfp/integer_sort.h"
#include "core/construct/sort/arrays.h"

#include <stdlib.h>

enum {
    FAN_OUT = 16,
    LOOKAHEAD = 24,
    /** The phrases that are worth a thread. */
    LEAST_SHARE = 1 << 14,
};

/** A phrase, filed under its letter: its place among the sorted phrases, counted from 1. The parse ends with letter 0.
 */
struct letter {
    /** Where it starts in the dictionary. */
    uint64_t start;
    /** From its start to that of the next phrase in the text. */
    uint64_t advance : 54;
    uint64_t overlap : 8;
    uint64_t starts_with_break : 1;
    /** Whether it has no BREAK at either end, so that a match can run through it. */
    uint64_t passable : 1;
};

struct order_job {
    struct parse_order *order;
    const struct parse *parse;
    struct letter *letters;
    /** The parse in letters, and its suffix array. */
    uint32_t *string;
    uint32_t *suffixes;
    uint32_t count;
    /** By start: first the start of the suffix ranked before, then the symbols in common with it. */
    struct packed permuted;
    uint64_t share;
};

static bool spell_parse(struct order_job *job, const struct parse *parse, const uint32_t *sorted, struct error *error) {
    job->letters = large_alloc(parse->distinct + 1, sizeof *job->letters, error);
    uint32_t *letter_of = job->letters ? large_alloc(parse->distinct, sizeof *letter_of, error) : NULL;
    if (!letter_of) {
        return false;
    }
    for (uint32_t i = 0; i < parse->distinct; i++) {
        uint32_t phrase = sorted[i];
        uint64_t start = parse->starts[phrase];
        unsigned overlap = parse_overlap(parse, phrase);
        bool after_break = parse->breaks[phrase] & STARTS_WITH_BREAK;
        job->letters[i + 1] = (struct letter){start, parse->starts[phrase + 1] - start - overlap, overlap, after_break,
                                              overlap > 1 && !after_break};
        letter_of[phrase] = i + 1;
    }
    for (uint32_t i = 0; i < parse->length; i++) {
        job->string[i] = letter_of[job->string[i]];
    }
    job->string[parse->length] = 0;
    free(letter_of);
    return true;
}

static bool link_predecessors(void *context, unsigned worker, uint64_t index, struct error *error) {
    (void)worker, (void)error;
    const struct order_job job = *(const struct order_job *)context;
    uint64_t end = min_u64(job.count, (index + 1) * job.share);
    for (uint64_t rank = max_u64(1, index * job.share); rank < end; rank++) {
        packed_prefetch(&job.permuted, job.suffixes[min_u64(rank + LOOKAHEAD, end - 1)]);
        shared_set(&job.permuted, job.suffixes[rank], job.suffixes[rank - 1]);
    }
    return true;
}

/** Its symbols before any BREAK. */
static uint64_t matching_length(const struct letter *letter) {
    return letter->starts_with_break ? 0 : letter->advance + (letter->overlap > 1 ? letter->overlap : 0);
}

/** What two phrases have in common, which is at least `length`. */
static uint64_t compare_phrases(const struct parse *parse, const struct letter *a, const struct letter *b,
                                uint64_t length) {
    uint64_t bits = parse->bits;
    uint64_t limit = min_u64(matching_length(a), matching_length(b));
    return word_string_common(parse->words, a->start * bits, parse->words, b->start * bits, length * bits,
                              limit * bits) /
           bits;
}

/** The Phi algorithm. A match is some whole phrases and part of one more, and carries over to the next suffix. */
static bool compare_predecessors(void *context, unsigned worker, uint64_t index, struct error *error) {
    (void)worker, (void)error;
    const struct order_job job = *(const struct order_job *)context;
    uint64_t end = min_u64(job.count - 1, (index + 1) * job.share);
    uint64_t whole = 0;
    uint64_t whole_symbols = 0;
    uint64_t part = 0;
    for (uint64_t start = index * job.share; start < end; start++) {
        uint64_t ahead = min_u64(start + LOOKAHEAD, end - 1);
        __builtin_prefetch(&job.string[shared_get(&job.permuted, ahead)]);
        __builtin_prefetch(&job.letters[job.string[min_u64(ahead + whole, end)]]);
        const uint32_t *a = job.string + start;
        const uint32_t *b = job.string + shared_get(&job.permuted, start);
        for (; a[whole] == b[whole] && job.letters[a[whole]].passable; whole++) {
            whole_symbols += job.letters[a[whole]].advance;
            part = 0;
        }
        part = compare_phrases(job.parse, &job.letters[a[whole]], &job.letters[b[whole]], part);
        shared_set(&job.permuted, start, whole_symbols + part);
        if (whole) {
            whole--;
            whole_symbols -= job.letters[a[0]].advance;
        } else {
            part = 0;
        }
    }
    return true;
}

static bool gather_common(void *context, unsigned worker, uint64_t index, struct error *error) {
    (void)worker, (void)error;
    const struct order_job job = *(const struct order_job *)context;
    const struct packed common = job.order->common[0];
    uint64_t end = min_u64(job.count, (index + 1) * job.share);
    for (uint64_t rank = index * job.share; rank < end; rank++) {
        packed_prefetch(&job.permuted, job.suffixes[min_u64(rank + LOOKAHEAD, end - 1)]);
        shared_set(&common, rank, shared_get(&job.permuted, job.suffixes[rank]));
    }
    return true;
}

static uint64_t least_of(const struct packed *array, uint64_t from, uint64_t to, uint64_t least) {
    for (uint64_t i = from; i < to; i++) {
        least = min_u64(least, packed_get(array, i));
    }
    return least;
}

static bool build_minima(struct packed *levels, struct error *error) {
    for (struct packed *level = levels; level->count > FAN_OUT; level++) {
        if (!shared_create(level + 1, level->count / FAN_OUT, level->width / 8, error)) {
            return false;
        }
        for (uint64_t i = 0; i < level[1].count; i++) {
            shared_set(level + 1, i, least_of(level, i * FAN_OUT, (i + 1) * FAN_OUT, UINT64_MAX));
        }
    }
    return true;
}

uint64_t parse_order_common(const struct parse_order *order, uint32_t low, uint32_t high) {
    const struct packed *level = order->common;
    uint64_t from = (uint64_t)low + 1;
    uint64_t to = (uint64_t)high + 1;
    uint64_t least = UINT64_MAX;
    for (; to - from > FAN_OUT; level++) {
        uint64_t inner_from = (from + FAN_OUT - 1) / FAN_OUT;
        uint64_t inner_to = to / FAN_OUT;
        least = least_of(level, from, inner_from * FAN_OUT, least);
        least = least_of(level, inner_to * FAN_OUT, to, least);
        from = inner_from;
        to = inner_to;
    }
    return least_of(level, from, to, least);
}

static bool find_common(struct order_job *job, const struct text_shape *shape, unsigned threads, struct error *error) {
    unsigned size = shared_item_size(shape->length);
    job->share = max_u64(LEAST_SHARE, job->count / threads + 1);
    uint64_t shares = (job->count + job->share - 1) / job->share;
    bool ok = shared_create(&job->permuted, job->count, size, error) &&
              workers_run(threads, shares, link_predecessors, job, error) &&
              workers_run(threads, shares, compare_predecessors, job, error) &&
              shared_create(&job->order->common[0], job->count, size, error) &&
              workers_run(threads, shares, gather_common, job, error);
    free(job->permuted.bytes);
    return ok && build_minima(job->order->common, error);
}

/** A counting sort of the ranks by the letter before each suffix. */
static bool list_occurrences(const struct order_job *job, const uint32_t *sorted, uint32_t distinct,
                             struct error *error) {
    struct parse_order *order = job->order;
    order->phrases = large_alloc(distinct, sizeof *order->phrases, error);
    order->occurrences = large_alloc(job->count, sizeof *order->occurrences, error);
    uint32_t *cursors = large_alloc((uint64_t)distinct + 2, sizeof *cursors, error);
    if (!order->phrases || !order->occurrences || !cursors) {
        free(cursors);
        return false;
    }
    for (uint32_t i = 0; i + 1 < job->count; i++) {
        cursors[job->string[i] + 1]++;
    }
    for (uint32_t letter = 1; letter <= distinct; letter++) {
        cursors[letter + 1] += cursors[letter];
    }
    for (uint32_t rank = 0; rank < job->count; rank++) {
        __builtin_prefetch(&job->string[job->suffixes[min_u64(rank + 2 * LOOKAHEAD, job->count - 1)]]);
        uint32_t start = job->suffixes[rank];
        if (start) {
            order->occurrences[cursors[job->string[start - 1]]++] = rank;
        }
    }
    for (uint32_t letter = 1; letter <= distinct; letter++) {
        const struct letter *known = &job->letters[letter];
        uint32_t from = cursors[letter - 1];
        uint32_t to = cursors[letter];
        order->phrases[sorted[letter - 1]] = (struct phrase){
            .trigger = known->start + known->advance,
            .overlap = known->overlap,
            .starts_with_break = known->starts_with_break,
            .from = from,
            .to = to,
            .lowest = order->occurrences[from],
            .highest = order->occurrences[to - 1],
        };
    }
    free(cursors);
    return true;
}

/** Give the 32-bit items room to become `width` bits each, which they can in place, from the last down. */
static bool widen(struct packed *wide, uint32_t **items, uint32_t count, unsigned width, struct error *error) {
    void *bytes = realloc(*items, ((uint64_t)count * width + 7) / 8 + sizeof(uint64_t));
    if (!bytes) {
        return error_memory(error);
    }
    *items = NULL;
    *wide = packed_view(bytes, count, width);
    return true;
}

static uint32_t narrow_item(const struct packed *wide, uint64_t index) {
    uint32_t item;
    memcpy(&item, wide->bytes + index * sizeof item, sizeof item);
    return item;
}

/** The string turns into the suffixes' lengths by start, and the suffix array into the same by rank. */
static bool measure_suffixes(struct order_job *job, const struct text_shape *shape, struct error *error) {
    unsigned size = shared_item_size(text_total(shape));
    struct packed by_start = {0};
    struct packed *by_rank = &job->order->lengths;
    bool ok = widen(&by_start, &job->string, job->count, 8 * size, error) &&
              widen(by_rank, &job->suffixes, job->count, 8 * size, error);
    uint64_t length = 0;
    for (uint64_t start = job->count; ok && start-- > 0;) {
        length += job->letters[narrow_item(&by_start, start)].advance;
        shared_set(&by_start, start, length);
    }
    for (uint64_t rank = job->count; ok && rank-- > 0;) {
        packed_prefetch(&by_start, narrow_item(by_rank, rank - min_u64(rank, LOOKAHEAD)));
        shared_set(by_rank, rank, packed_get(&by_start, narrow_item(by_rank, rank)));
    }
    free(by_start.bytes);
    return ok;
}

bool parse_order_build(struct parse_order *order, struct parse *parse, const uint32_t *sorted,
                       const struct text_shape *shape, unsigned threads, struct error *error) {
    *order = (struct parse_order){0};
    struct order_job job = {.order = order, .parse = parse, .string = parse->phrases, .count = parse->length + 1};
    parse->phrases = NULL;
    job.suffixes = large_alloc(job.count, sizeof *job.suffixes, error);
    bool ok = job.suffixes && spell_parse(&job, parse, sorted, error) &&
              integer_suffix_sort(job.string, job.count, parse->distinct + 1, job.suffixes, error) &&
              find_common(&job, shape, threads, error) && list_occurrences(&job, sorted, parse->distinct, error) &&
              measure_suffixes(&job, shape, error);
    free(job.letters);
    free(job.string);
    free(job.suffixes);
    return ok;
}

void parse_order_free(struct parse_order *order) {
    free(order->phrases);
    free(order->occurrences);
    free(order->lengths.bytes);
    for (unsigned i = 0; i < PARSE_ORDER_LEVELS; i++) {
        free(order->common[i].bytes);
    }
    *order = (struct parse_order){0};
}

uint64_t parse_order_size(const struct size_estimate *predicted, const struct text_shape *shape) {
    uint64_t common = predicted->phrases * shared_item_size(shape->length) * FAN_OUT / (FAN_OUT - 1);
    return common + predicted->phrases * (sizeof(uint32_t) + shared_item_size(text_total(shape))) +
           predicted->distinct * sizeof(struct phrase);
}

/* The peak is in measure_suffixes. */
uint64_t parse_order_estimate(const struct size_estimate *predicted, const struct text_shape *shape) {
    return parse_order_size(predicted, shape) + predicted->phrases * shared_item_size(text_total(shape)) +
           predicted->distinct * (sizeof(struct letter) + sizeof(uint32_t));
}

/*
 * Segments are sorted by their symbols read backwards. Equal ones are in the order of the segments before them, which
 * is that of the suffixes of the string of their ranks, also read backwards.
 */
#include "core/occurrences/segment_ends.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/pfp/integer_sort.h"
#include "core/text/common.h"
#include "core/text/rlz.h"
#include "core/text/strands.h"

#include <errno.h>
#include <stdlib.h>

struct segment_key {
    /* The last symbols, the very last on top, and zeros after the segment's start. */
    uint64_t symbols;
    uint32_t number;
};

struct segment_list {
    const struct text *text;
    uint64_t *ends;
    size_t count;
};

/* Write the ends on the forward strand, unless `ends` is NULL, and count them. */
static size_t find_breaks(const struct rlz *rlz, uint64_t *ends) {
    size_t count = 0;
    for (uint64_t i = 0; i < rlz->copies.count; i++) {
        struct rlz_phrase phrase = rlz_phrase(rlz, rlz->reference.width, i);
        if (phrase.symbol == BREAK && ends) {
            ends[count] = phrase.start + phrase.copied;
        }
        count += phrase.symbol == BREAK;
    }
    return count;
}

static uint64_t segment_start(const struct segment_list *list, size_t number) {
    return number ? list->ends[number - 1] + 1 : 0;
}

static struct segment_key read_key(const struct segment_list *list, uint32_t number) {
    unsigned bits = list->text->rlz->reference.width;
    uint16_t symbols[32];
    size_t count = min_u64(64 / bits, list->ends[number] - segment_start(list, number));
    text_read(list->text, list->ends[number] - count, count, symbols);
    struct segment_key key = {.number = number};
    for (size_t i = 0; i < count; i++) {
        key.symbols = key.symbols >> bits | (uint64_t)symbols[i] << (64 - bits);
    }
    return key;
}

/* The symbol that comes after `common` others, read backwards; -1 beyond the start. */
static int symbol_back(const struct segment_list *list, uint32_t number, uint64_t common) {
    if (list->ends[number] - common == segment_start(list, number)) {
        return -1;
    }
    uint16_t symbol;
    text_read(list->text, list->ends[number] - common - 1, 1, &symbol);
    return symbol;
}

static int compare_segments(const void *left, const void *right, void *context) {
    const struct segment_list *list = context;
    const struct segment_key *a = left;
    const struct segment_key *b = right;
    if (a->symbols != b->symbols) {
        return a->symbols < b->symbols ? -1 : 1;
    }
    uint64_t common = text_common_before((struct text_position){list->text, list->ends[a->number]},
                                         (struct text_position){list->text, list->ends[b->number]}, UINT64_MAX);
    return symbol_back(list, a->number, common) - symbol_back(list, b->number, common);
}

/* Write the segments' ranks, from 1, with the last segment's first. Returns the highest, or 0 on failure. */
static uint32_t rank_segments(struct segment_list *list, uint32_t *ranks, struct error *error) {
    struct segment_key *keys = large_alloc(list->count, sizeof *keys, error);
    if (!keys) {
        return 0;
    }
    for (size_t i = 0; i < list->count; i++) {
        keys[i] = read_key(list, i);
    }
    qsort_r(keys, list->count, sizeof *keys, compare_segments, list);
    uint32_t rank = 0;
    for (size_t i = 0; i < list->count; i++) {
        rank += i == 0 || compare_segments(&keys[i - 1], &keys[i], list) != 0;
        ranks[list->count - 1 - keys[i].number] = rank;
    }
    free(keys);
    return rank;
}

static uint64_t *sort_ends(struct segment_list *list, struct error *error) {
    uint32_t *ranks = large_alloc(list->count + 1, sizeof *ranks, error);
    uint32_t highest = ranks ? rank_segments(list, ranks, error) : 0;
    uint32_t *order = highest ? large_alloc(list->count + 1, sizeof *order, error) : NULL;
    bool done = order && integer_suffix_sort(ranks, list->count + 1, highest + 1, order, error);
    uint64_t *sorted = done ? large_alloc(list->count, sizeof *sorted, error) : NULL;
    for (size_t i = 0; sorted && i < list->count; i++) {
        sorted[i] = list->ends[list->count - 1 - order[i + 1]];
    }
    free(ranks);
    free(order);
    return sorted;
}

uint64_t *segment_ends_sort(const struct text *text, size_t *count, struct error *error) {
    size_t forward = find_breaks(text->rlz, NULL);
    struct segment_list list = {.text = text, .count = forward << text->shape.both_strands};
    if (list.count >= INT32_MAX) {
        error_format(error, EFBIG, "too many sequences for one shard; lower --memory, or give --occurrences none");
        return NULL;
    }
    list.ends = large_alloc(list.count, sizeof *list.ends, error);
    if (!list.ends) {
        return NULL;
    }
    find_breaks(text->rlz, list.ends);
    for (size_t i = forward; i < list.count; i++) {
        list.ends[i] = 2 * text->shape.length - 1 - segment_start(&list, list.count - 1 - i);
    }
    uint64_t *sorted = sort_ends(&list, error);
    free(list.ends);
    *count = list.count;
    return sorted;
}

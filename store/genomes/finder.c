#include "store/genomes/finder.h"

#include "core/base/minmax.h"
#include "store/genomes/seeds.h"
#include "store/index/occurrences.h"

#include <stdlib.h>

enum {
    MATCHES_AT_ONCE = 256,
    /* Matches go to the consumer by about so many, and those of one start stay together unless they are more. */
    MATCHES_HELD = 4096,
    /* The most occurrences that are listed at once, unless one MEM has more. */
    LISTED_AT_ONCE = 1 << 18,
    FEW_TO_SORT = 32,
};

struct shard_search {
    size_t next_seed;
    struct match_scan scan;
    /* What the scan has given and the consumer has not had. */
    struct mem matches[MATCHES_AT_ONCE];
    size_t next;
    size_t count;
};

struct finder {
    struct block_seeds seeds;
    struct shard_search *shards;

    /* The occurrences since the last interrupt. */
    uint64_t work;
    struct occurrences lanes[COUNT_LANES];
    struct mem held[2 * MATCHES_HELD];
};

struct finder *finder_new(const struct index *index, struct error *error) {
    struct finder *finder = calloc(1, sizeof *finder);
    if (finder) {
        finder->shards = calloc(index_get_info(index)->shards, sizeof *finder->shards);
    }
    if (!(finder && finder->shards ? block_seeds_init(&finder->seeds, index, error) : error_memory(error))) {
        finder_free(finder);
        return NULL;
    }
    return finder;
}

void finder_free(struct finder *finder) {
    if (!finder) {
        return;
    }
    for (size_t i = 0; finder->shards && i < finder->seeds.shards; i++) {
        match_scan_free(&finder->shards[i].scan);
    }
    for (size_t i = 0; i < COUNT_LANES; i++) {
        free(finder->lanes[i].items);
    }
    block_seeds_free(&finder->seeds);
    free(finder->shards);
    free(finder);
}

/* Of two matches that start together. On '-', two may also share their leftmost symbol. */
static inline bool match_precedes(const struct mem *a, const struct mem *b) {
    return a->position == b->position ? a->length < b->length
                                      : (a->position << 1 | a->position >> 63) < (b->position << 1 | b->position >> 63);
}

static int compare_matches(const void *a, const void *b) {
    return match_precedes(b, a) - match_precedes(a, b);
}

void matches_sort(struct mem *matches, size_t count) {
    for (size_t from = 0, to; from < count; from = to) {
        to = from + 1;
        while (to < count && matches[to].start == matches[from].start) {
            to++;
        }
        if (to - from > FEW_TO_SORT) {
            qsort(matches + from, to - from, sizeof *matches, compare_matches);
            continue;
        }
        for (size_t i = from + 1; i < to; i++) {
            struct mem match = matches[i];
            size_t at = i;
            for (; at > from && match_precedes(&match, &matches[at - 1]); at--) {
                matches[at] = matches[at - 1];
            }
            matches[at] = match;
        }
    }
}

/* A shard that has a MEM of the whole has it as a MEM of its own. Otherwise the result has length 0. */
static struct mem own_copy(struct finder *finder, size_t shard, size_t piece, const struct mem *mem) {
    struct shard_search *search = &finder->shards[shard];
    const struct mem_lists *seeds = &finder->seeds.lists[shard];
    size_t next = max_u64(search->next_seed, mem_lists_begin(seeds, piece));
    while (next < seeds->ends[piece] && seeds->mems[next].start < mem->start) {
        next++;
    }
    search->next_seed = next;
    bool has =
        next < seeds->ends[piece] && seeds->mems[next].start == mem->start && seeds->mems[next].length == mem->length;
    return has ? seeds->mems[next] : (struct mem){0};
}

static bool count_in_shard(struct finder *finder, size_t shard, const struct mem *mems, const size_t *pieces,
                           size_t count, const struct count_limits *limits, struct error *error) {
    struct mem strings[COUNT_LANES];
    size_t listed[COUNT_LANES];
    for (size_t i = 0; i < count; i++) {
        strings[i] = own_copy(finder, shard, pieces[i], &mems[i]);
        listed[i] = finder->lanes[i].listed;
    }
    bool done = phi_count(index_get_phi(finder->seeds.index, shard), strings, count, limits, finder->lanes, error);
    for (size_t i = 0; done && i < count; i++) {
        struct occurrences *found = &finder->lanes[i];
        done = found->listed == listed[i] ||
               index_from_shard(finder->seeds.index, shard, found->items + listed[i], found->listed - listed[i], error);
    }
    return done;
}

bool finder_count(struct finder *finder, const struct block *block, uint32_t min_length,
                  const struct count_limits *limits, occurrences_sink *sink, void *context, struct error *error) {
    bool done = block_seeds_fill(&finder->seeds, block, min_length, false, error);
    for (size_t shard = 0; shard < finder->seeds.shards; shard++) {
        finder->shards[shard].next_seed = 0;
    }
    size_t lanes = min_u64(max_u64(LISTED_AT_ONCE / max_u64(limits->listed, 1), 1), COUNT_LANES);
    for (size_t from = 0, piece = 0; done && from < block_mem_count(block); from += lanes) {
        size_t count = min_u64(block_mem_count(block) - from, lanes);
        size_t pieces[COUNT_LANES];
        for (size_t i = 0; i < count; i++) {
            while (block->pieces[piece].mems_end <= from + i) {
                piece++;
            }
            pieces[i] = piece;
            finder->lanes[i].count = finder->lanes[i].listed = 0;
        }
        for (size_t shard = 0; done && shard < finder->seeds.shards; shard++) {
            done = count_in_shard(finder, shard, block->mems + from, pieces, count, limits, error);
        }
        for (size_t i = 0; done && i < count; i++) {
            matches_sort(finder->lanes[i].items, finder->lanes[i].listed);
            done = sink(context, &block->pieces[pieces[i]], &block->mems[from + i], &finder->lanes[i], error) &&
                   interrupt_after(&limits->interrupt, &finder->work, finder->lanes[i].count, error);
        }
    }
    return done;
}

static bool refill(struct finder *finder, size_t shard, struct error *error) {
    struct shard_search *search = &finder->shards[shard];
    search->next = search->count = 0;
    while (search->count + SCAN_STEP_MATCHES <= MATCHES_AT_ONCE && !match_scan_ended(&search->scan)) {
        if (!match_scan_step(&search->scan, search->matches, &search->count, error)) {
            return false;
        }
    }
    return index_from_shard(finder->seeds.index, shard, search->matches, search->count, error);
}

static bool start_scans(struct finder *finder, const struct piece *piece, struct error *error) {
    bool done = true;
    for (size_t shard = 0; done && shard < finder->seeds.shards; shard++) {
        struct scan_task task = block_seeds_task(&finder->seeds, piece, shard);
        match_scan_start(&finder->shards[shard].scan, &task);
        done = refill(finder, shard, error);
    }
    return done;
}

/* The shard whose next match starts first, or shard_count; and the first start in any other. */
static size_t next_shard(const struct finder *finder, uint32_t *limit) {
    size_t best = finder->seeds.shards;
    uint32_t least = *limit = UINT32_MAX;
    for (size_t shard = 0; shard < finder->seeds.shards; shard++) {
        const struct shard_search *search = &finder->shards[shard];
        uint32_t start = search->next < search->count ? search->matches[search->next].start : UINT32_MAX;
        *limit = min_u64(*limit, max_u64(start, least));
        best = start < least ? shard : best;
        least = min_u64(least, start);
    }
    return best;
}

static bool hand_over(struct finder *finder, const struct piece *piece, size_t count,
                      const struct match_consumer *consumer, struct error *error) {
    return consumer->take(consumer->context, piece, finder->held, count, error) &&
           interrupt_after(&consumer->interrupt, &finder->work, count, error);
}

/* Pass on the held matches, but for those of the last start if they are few, since more of them may come. */
static bool pass_on(struct finder *finder, const struct piece *piece, size_t *held,
                    const struct match_consumer *consumer, struct error *error) {
    size_t count = *held;
    while (count > 0 && finder->held[count - 1].start == finder->held[*held - 1].start) {
        count--;
    }
    count = count ? count : *held;
    bool done = hand_over(finder, piece, count, consumer, error);
    *held -= count;
    memmove(finder->held, finder->held + count, *held * sizeof *finder->held);
    return done;
}

static bool match_piece(struct finder *finder, const struct piece *piece, const struct match_consumer *consumer,
                        struct error *error) {
    size_t held = 0;
    uint32_t limit;
    for (size_t shard; (shard = next_shard(finder, &limit)) < finder->seeds.shards;) {
        struct shard_search *search = &finder->shards[shard];
        while (search->next < search->count && search->matches[search->next].start <= limit) {
            finder->held[held++] = search->matches[search->next++];
        }
        if ((search->next == search->count && !refill(finder, shard, error)) ||
            (held > MATCHES_HELD && !pass_on(finder, piece, &held, consumer, error))) {
            return false;
        }
    }
    return held == 0 || hand_over(finder, piece, held, consumer, error);
}

bool finder_match(struct finder *finder, const struct block *block, uint32_t min_length,
                  const struct match_consumer *consumer, struct error *error) {
    bool done = block_seeds_fill(&finder->seeds, block, min_length, true, error);
    for (const struct piece *piece = block->pieces; done && piece < block->pieces + block->count; piece++) {
        done = start_scans(finder, piece, error) && match_piece(finder, piece, consumer, error);
    }
    return done;
}

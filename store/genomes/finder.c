/*
 * Each shard needs one occurrence of its own to start from. A block has one only in the shard that won the merge, so
 * where there are several, the MEMs' letters are read back from the text and searched in each shard again.
 */
#include "store/genomes/finder.h"

#include "core/base/minmax.h"
#include "core/occurrences/match_scan.h"
#include "store/index/occurrences.h"
#include "store/index/searcher.h"

#include <errno.h>
#include <stdlib.h>

enum {
    MATCHES_AT_ONCE = 256,
    /* Matches go to the consumer by about so many, and those of one start stay together unless they are more. */
    MATCHES_HELD = 4096,
    /* The most occurrences that are listed at once, unless one MEM has more. */
    LISTED_AT_ONCE = 1 << 18,
    OCCURRENCES_PER_INTERRUPT = 1 << 17,
    CODES_AT_ONCE = 4096,
    FEW_TO_SORT = 32,
};

struct shard_search {
    /* For each piece, the shard's own MEMs, with positions in its text. */
    struct mem_lists seeds;
    size_t next_seed;
    struct match_scan scan;
    /* What the scan has given and the consumer has not had. */
    struct mem matches[MATCHES_AT_ONCE];
    size_t next;
    size_t count;
};

/* MEMs that overlap one another, as a pattern to search again. */
struct mem_chain {
    size_t piece;
    uint32_t start;
};

struct finder {
    const struct index *index;
    size_t shard_count;
    struct shard_search *shards;
    /* The block's `before`, even if there is none, and then its MEMs. */
    struct placed_mem *placed;
    size_t placed_capacity;

    struct index_searcher *searcher;
    struct buffer letters;
    struct pattern *patterns;
    size_t patterns_capacity;
    struct mem_chain *chains;
    size_t chains_capacity;
    size_t chain_count;
    struct mem_lists found;

    /* The occurrences since the last interrupt. */
    uint64_t work;
    struct occurrences lanes[COUNT_LANES];
    struct mem held[2 * MATCHES_HELD];
};

struct finder *finder_new(const struct index *index, struct error *error) {
    if (!index_load_occurrences(index, error)) {
        return NULL;
    }
    struct finder *finder = calloc(1, sizeof *finder);
    if (!finder) {
        error_out_of_memory(error);
        return NULL;
    }
    finder->index = index;
    finder->shards = calloc(index_get_info(index)->shards, sizeof *finder->shards);
    if (!(finder->shards || error_memory(error)) || !(finder->searcher = index_searcher_new(index, error))) {
        finder_free(finder);
        return NULL;
    }
    finder->shard_count = index_get_info(index)->shards;
    return finder;
}

void finder_free(struct finder *finder) {
    if (!finder) {
        return;
    }
    for (size_t i = 0; i < finder->shard_count; i++) {
        mem_lists_free(&finder->shards[i].seeds);
        match_scan_free(&finder->shards[i].scan);
    }
    for (size_t i = 0; i < COUNT_LANES; i++) {
        free(finder->lanes[i].items);
    }
    index_searcher_free(finder->searcher);
    buffer_free(&finder->letters);
    mem_lists_free(&finder->found);
    free(finder->shards);
    free(finder->placed);
    free(finder->patterns);
    free(finder->chains);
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

/* In finder->placed: where a piece's MEMs begin, with or without the one before it. They end at piece->mems_end + 1. */
static size_t first_placed(const struct block *block, const struct piece *piece, bool with_before) {
    return piece > block->pieces ? piece[-1].mems_end + 1 : !(with_before && block->before.length);
}

static bool place_mems(struct finder *finder, const struct block *block, struct error *error) {
    size_t count = block_mem_count(block);
    if (!array_reserve(finder->placed, finder->placed_capacity, count + 1, error)) {
        return false;
    }
    for (size_t i = !block->before.length; i <= count; i++) {
        struct mem mem = i ? block->mems[i - 1] : block->before;
        const struct text *text = &index_get_phi(finder->index, index_to_shard(finder->index, &mem))->text;
        finder->placed[i] = (struct placed_mem){
            mem.start, mem.start + mem.length, {text, position_unfold(&text->shape, mem.position, mem.length)}};
    }
    return true;
}

static bool seed_only_shard(struct finder *finder, const struct block *block, bool with_before, struct error *error) {
    struct mem_lists *seeds = &finder->shards[0].seeds;
    mem_lists_clear(seeds);
    if (!array_reserve(seeds->mems, seeds->capacity, block_mem_count(block) + 1, error)) {
        return false;
    }
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        for (size_t i = first_placed(block, piece, with_before); i <= piece->mems_end; i++) {
            const struct placed_mem *mem = &finder->placed[i];
            uint32_t length = mem->end - mem->start;
            seeds->mems[seeds->count++] =
                (struct mem){mem->start, length, position_fold(&mem->place.text->shape, mem->place.at, length)};
        }
        if (!mem_lists_close(seeds, error)) {
            return false;
        }
    }
    return true;
}

/* Add pattern[from, to), which lies within the MEM, to the last chain. */
static bool extend_chain(struct finder *finder, const struct placed_mem *mem, uint64_t from, uint64_t to,
                         struct error *error) {
    struct buffer *letters = &finder->letters;
    if (!buffer_reserve(letters, to - from, error)) {
        return false;
    }
    finder->patterns[finder->chain_count - 1].length += to - from;
    for (uint16_t codes[CODES_AT_ONCE]; from < to; from += CODES_AT_ONCE) {
        size_t count = min_u64(to - from, CODES_AT_ONCE);
        text_read(mem->place.text, mem->place.at + (from - mem->start), count, codes);
        for (size_t i = 0; i < count; i++) {
            letters->data[letters->size++] = alphabet_letter(mem->place.text->shape.alphabet, codes[i]);
        }
    }
    return true;
}

/* A scan needs the letters of its windows alone, however far the piece's first and last MEMs reach. */
static bool read_chains(struct finder *finder, const struct block *block, uint32_t min_length, bool for_scan,
                        struct error *error) {
    size_t most = block_mem_count(block) + 1;
    finder->letters.size = finder->chain_count = 0;
    if (!array_reserve(finder->patterns, finder->patterns_capacity, most, error) ||
        !array_reserve(finder->chains, finder->chains_capacity, most, error)) {
        return false;
    }
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        uint64_t reached = 0;
        for (size_t i = first_placed(block, piece, for_scan); i <= piece->mems_end; i++) {
            const struct placed_mem *mem = &finder->placed[i];
            uint64_t from = max_u64(mem->start, piece->from - (piece->from > 0));
            uint64_t to = min_u64(mem->end, for_scan ? (uint64_t)piece->to - 1 + min_length : UINT64_MAX);
            if (to <= max_u64(from, reached)) {
                continue;
            }
            if (from >= reached) {
                finder->patterns[finder->chain_count] = (struct pattern){finder->letters.size, 0};
                finder->chains[finder->chain_count++] = (struct mem_chain){piece - block->pieces, from};
            }
            if (!extend_chain(finder, mem, max_u64(from, reached), to, error)) {
                return false;
            }
            reached = to;
        }
    }
    return true;
}

static bool seed_shard(struct finder *finder, size_t shard, size_t pieces, uint32_t min_length, struct error *error) {
    struct mem_lists *seeds = &finder->shards[shard].seeds;
    struct mem_lists *found = &finder->found;
    struct batch batch = {finder->letters.data, finder->patterns, finder->chain_count};
    struct search_options options = {.min_length = min_length, .positions = true};
    mem_lists_clear(seeds);
    mem_lists_clear(found);
    if ((batch.count && !index_searcher_run_shard(finder->searcher, shard, &batch, &options, found, error)) ||
        !array_reserve(seeds->mems, seeds->capacity, found->count, error)) {
        return false;
    }
    uint64_t length = index_get_phi(finder->index, shard)->text.shape.length;
    for (size_t piece = 0, chain = 0; piece < pieces; piece++) {
        for (; chain < batch.count && finder->chains[chain].piece == piece; chain++) {
            for (size_t i = mem_lists_begin(found, chain); i < found->ends[chain]; i++) {
                struct mem seed = found->mems[i];
                if ((seed.position & ~MEM_REVERSE) + seed.length >= length) {
                    return error_set(error, EBADMSG, "the index is damaged: a match lies outside its text");
                }
                seed.start += finder->chains[chain].start;
                seeds->mems[seeds->count++] = seed;
            }
        }
        if (!mem_lists_close(seeds, error)) {
            return false;
        }
    }
    return true;
}

static bool seed(struct finder *finder, const struct block *block, uint32_t min_length, bool for_scan,
                 struct error *error) {
    if (!place_mems(finder, block, error)) {
        return false;
    }
    if (finder->shard_count == 1) {
        return seed_only_shard(finder, block, for_scan, error);
    }
    bool done = read_chains(finder, block, min_length, for_scan, error);
    for (size_t shard = 0; done && shard < finder->shard_count; shard++) {
        done = seed_shard(finder, shard, block->count, min_length, error);
    }
    return done;
}

static bool note_work(struct finder *finder, uint64_t work, const struct interrupt *interrupt, struct error *error) {
    finder->work += work;
    if (finder->work < OCCURRENCES_PER_INTERRUPT) {
        return true;
    }
    finder->work = 0;
    return interrupt_go_on(interrupt, error);
}

/* A shard that has a MEM of the whole has it as a MEM of its own. Otherwise the result has length 0. */
static struct mem own_copy(struct shard_search *search, size_t piece, const struct mem *mem) {
    const struct mem_lists *seeds = &search->seeds;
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
        strings[i] = own_copy(&finder->shards[shard], pieces[i], &mems[i]);
        listed[i] = finder->lanes[i].listed;
    }
    bool done = phi_count(index_get_phi(finder->index, shard), strings, count, limits, finder->lanes, error);
    for (size_t i = 0; done && i < count; i++) {
        struct occurrences *found = &finder->lanes[i];
        done = found->listed == listed[i] ||
               index_from_shard(finder->index, shard, found->items + listed[i], found->listed - listed[i], error);
    }
    return done;
}

bool finder_count(struct finder *finder, const struct block *block, uint32_t min_length,
                  const struct count_limits *limits, occurrences_sink *sink, void *context, struct error *error) {
    bool done = seed(finder, block, min_length, false, error);
    for (size_t shard = 0; shard < finder->shard_count; shard++) {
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
        for (size_t shard = 0; done && shard < finder->shard_count; shard++) {
            done = count_in_shard(finder, shard, block->mems + from, pieces, count, limits, error);
        }
        for (size_t i = 0; done && i < count; i++) {
            matches_sort(finder->lanes[i].items, finder->lanes[i].listed);
            done = sink(context, &block->pieces[pieces[i]], &block->mems[from + i], &finder->lanes[i], error) &&
                   note_work(finder, finder->lanes[i].count, &limits->interrupt, error);
        }
    }
    return done;
}

static bool refill(struct finder *finder, size_t shard, struct error *error) {
    struct shard_search *search = &finder->shards[shard];
    search->next = 0;
    return match_scan_next(&search->scan, search->matches, MATCHES_AT_ONCE, &search->count, error) &&
           index_from_shard(finder->index, shard, search->matches, search->count, error);
}

static bool start_scans(struct finder *finder, const struct block *block, const struct piece *piece,
                        uint32_t min_length, struct error *error) {
    size_t first = first_placed(block, piece, true);
    size_t list = piece - block->pieces;
    for (size_t shard = 0; shard < finder->shard_count; shard++) {
        struct shard_search *search = &finder->shards[shard];
        size_t begin = mem_lists_begin(&search->seeds, list);
        struct scan_task task = {
            .phi = index_get_phi(finder->index, shard),
            .min_length = min_length,
            .from = piece->from,
            .to = piece->to,
            .mems = finder->placed + first,
            .mem_count = piece->mems_end + 1 - first,
            .seeds = search->seeds.mems + begin,
            .seed_count = search->seeds.ends[list] - begin,
        };
        match_scan_start(&search->scan, &task);
        if (!refill(finder, shard, error)) {
            return false;
        }
    }
    return true;
}

/* The shard whose next match starts first, or shard_count; and the first start in any other. */
static size_t next_shard(const struct finder *finder, uint32_t *limit) {
    size_t best = finder->shard_count;
    uint32_t least = *limit = UINT32_MAX;
    for (size_t shard = 0; shard < finder->shard_count; shard++) {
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
           note_work(finder, count, &consumer->interrupt, error);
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
    for (size_t shard; (shard = next_shard(finder, &limit)) < finder->shard_count;) {
        struct shard_search *search = &finder->shards[shard];
        while (search->next < search->count && search->matches[search->next].start <= limit) {
            finder->held[held++] = search->matches[search->next++];
        }
        if ((search->next == MATCHES_AT_ONCE && !refill(finder, shard, error)) ||
            (held > MATCHES_HELD && !pass_on(finder, piece, &held, consumer, error))) {
            return false;
        }
    }
    return held == 0 || hand_over(finder, piece, held, consumer, error);
}

bool finder_match(struct finder *finder, const struct block *block, uint32_t min_length,
                  const struct match_consumer *consumer, struct error *error) {
    bool done = seed(finder, block, min_length, true, error);
    for (const struct piece *piece = block->pieces; done && piece < block->pieces + block->count; piece++) {
        done = start_scans(finder, block, piece, min_length, error) && match_piece(finder, piece, consumer, error) &&
               (!consumer->end || consumer->end(consumer->context, piece, error));
    }
    return done;
}

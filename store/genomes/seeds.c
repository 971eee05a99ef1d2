#include "store/genomes/seeds.h"

#include "core/base/minmax.h"
#include "core/text/strands.h"
#include "store/index/occurrences.h"

#include <errno.h>
#include <stdlib.h>

enum {
    CODES_AT_ONCE = 4096
};

/* MEMs that overlap one another, as a pattern to search again. */
struct mem_chain {
    size_t piece;
    uint32_t start;
};

bool block_seeds_init(struct block_seeds *self, const struct index *index, struct error *error) {
    self->index = index;
    self->lists = calloc(index_get_info(index)->shards, sizeof *self->lists);
    if (!self->lists) {
        return error_memory(error);
    }
    self->shards = index_get_info(index)->shards;
    self->searcher = index_searcher_new(index, error);
    return self->searcher && index_load_occurrences(index, error);
}

void block_seeds_free(struct block_seeds *self) {
    for (size_t i = 0; i < self->shards; i++) {
        mem_lists_free(&self->lists[i]);
    }
    index_searcher_free(self->searcher);
    buffer_free(&self->letters);
    mem_lists_free(&self->found);
    free(self->lists);
    free(self->placed);
    free(self->patterns);
    free(self->chains);
}

/* In self->placed: where a piece's MEMs begin, with or without the one before it. They end at piece->mems_end + 1. */
static size_t first_placed(const struct block *block, const struct piece *piece, bool with_before) {
    return piece > block->pieces ? piece[-1].mems_end + 1 : !(with_before && block->before.length);
}

static bool place_mems(struct block_seeds *self, const struct block *block, struct error *error) {
    size_t count = block_mem_count(block);
    if (!array_reserve(self->placed, self->placed_capacity, count + 1, error)) {
        return false;
    }
    for (size_t i = !block->before.length; i <= count; i++) {
        struct mem mem = i ? block->mems[i - 1] : block->before;
        const struct text *text = &index_get_phi(self->index, index_to_shard(self->index, &mem))->text;
        self->placed[i] = (struct placed_mem){
            mem.start, mem.start + mem.length, {text, position_unfold(&text->shape, mem.position, mem.length)}};
    }
    return true;
}

static bool seed_only_shard(struct block_seeds *self, const struct block *block, bool with_before,
                            struct error *error) {
    struct mem_lists *seeds = &self->lists[0];
    mem_lists_clear(seeds);
    if (!array_reserve(seeds->mems, seeds->capacity, block_mem_count(block) + 1, error)) {
        return false;
    }
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        for (size_t i = first_placed(block, piece, with_before); i <= piece->mems_end; i++) {
            const struct placed_mem *mem = &self->placed[i];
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
static bool extend_chain(struct block_seeds *self, const struct placed_mem *mem, uint64_t from, uint64_t to,
                         struct error *error) {
    struct buffer *letters = &self->letters;
    if (!buffer_reserve(letters, to - from, error)) {
        return false;
    }
    self->patterns[self->chain_count - 1].length += to - from;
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
static bool read_chains(struct block_seeds *self, const struct block *block, uint32_t min_length, bool for_scan,
                        struct error *error) {
    size_t most = block_mem_count(block) + 1;
    self->letters.size = self->chain_count = 0;
    if (!array_reserve(self->patterns, self->patterns_capacity, most, error) ||
        !array_reserve(self->chains, self->chains_capacity, most, error)) {
        return false;
    }
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        uint64_t reached = 0;
        for (size_t i = first_placed(block, piece, for_scan); i <= piece->mems_end; i++) {
            const struct placed_mem *mem = &self->placed[i];
            uint64_t from = max_u64(mem->start, piece->from - (piece->from > 0));
            uint64_t to = min_u64(mem->end, for_scan ? (uint64_t)piece->to - 1 + min_length : UINT64_MAX);
            if (to <= max_u64(from, reached)) {
                continue;
            }
            if (from >= reached) {
                self->patterns[self->chain_count] = (struct pattern){self->letters.size, 0};
                self->chains[self->chain_count++] = (struct mem_chain){piece - block->pieces, from};
            }
            if (!extend_chain(self, mem, max_u64(from, reached), to, error)) {
                return false;
            }
            reached = to;
        }
    }
    return true;
}

static bool seed_shard(struct block_seeds *self, size_t shard, size_t pieces, uint32_t min_length,
                       struct error *error) {
    struct mem_lists *seeds = &self->lists[shard];
    struct mem_lists *found = &self->found;
    struct batch batch = {self->letters.data, self->patterns, self->chain_count};
    struct search_options options = {.min_length = min_length, .positions = true};
    mem_lists_clear(seeds);
    mem_lists_clear(found);
    if ((batch.count && !index_searcher_run_shard(self->searcher, shard, &batch, &options, found, error)) ||
        !array_reserve(seeds->mems, seeds->capacity, found->count, error)) {
        return false;
    }
    uint64_t length = index_get_phi(self->index, shard)->text.shape.length;
    for (size_t piece = 0, chain = 0; piece < pieces; piece++) {
        for (; chain < batch.count && self->chains[chain].piece == piece; chain++) {
            for (size_t i = mem_lists_begin(found, chain); i < found->ends[chain]; i++) {
                struct mem seed = found->mems[i];
                if ((seed.position & ~MEM_REVERSE) + seed.length >= length) {
                    return error_set(error, EBADMSG, "the index is damaged: a match lies outside its text");
                }
                seed.start += self->chains[chain].start;
                seeds->mems[seeds->count++] = seed;
            }
        }
        if (!mem_lists_close(seeds, error)) {
            return false;
        }
    }
    return true;
}

bool block_seeds_fill(struct block_seeds *self, const struct block *block, uint32_t min_length, bool for_scan,
                      struct error *error) {
    self->block = block;
    self->min_length = min_length;
    if (!place_mems(self, block, error)) {
        return false;
    }
    if (self->shards == 1) {
        return seed_only_shard(self, block, for_scan, error);
    }
    bool done = read_chains(self, block, min_length, for_scan, error);
    for (size_t shard = 0; done && shard < self->shards; shard++) {
        done = seed_shard(self, shard, block->count, min_length, error);
    }
    return done;
}

struct scan_task block_seeds_task(const struct block_seeds *self, const struct piece *piece, size_t shard) {
    const struct mem_lists *seeds = &self->lists[shard];
    size_t first = first_placed(self->block, piece, true);
    size_t list = piece - self->block->pieces;
    size_t begin = mem_lists_begin(seeds, list);
    return (struct scan_task){
        .phi = index_get_phi(self->index, shard),
        .min_length = self->min_length,
        .from = piece->from,
        .to = piece->to,
        .mems = self->placed + first,
        .mem_count = piece->mems_end + 1 - first,
        .seeds = seeds->mems + begin,
        .seed_count = seeds->ends[list] - begin,
    };
}

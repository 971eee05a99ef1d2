/*
 * A batch takes up to three rounds of the engine: its pieces (core/pieces.h), the rest of those that the engine has
 * shortened, and the seams between them (core/seams.h).
 */
#include "core/search.h"

#include "core/base/buffer.h"
#include "core/pieces.h"
#include "core/seams.h"

#include <stdlib.h>

enum round {
    ROUND_FIRST,
    ROUND_REST,
    ROUND_SEAMS,
    ROUNDS,
};

struct searcher {
    const struct engine *engine;
    const void *index;
    void *scratch;
    enum alphabet alphabet;
    /* What each round looks through for pieces to search. ROUND_REST, if it is needed, starts from all of them. */
    struct pieces pieces[ROUNDS];
    struct mem_lists found[ROUNDS];
    /* For the engine's task. */
    struct pattern *patterns;
    size_t patterns_capacity;
    uint32_t *lengths;
    size_t lengths_capacity;
};

struct searcher *searcher_new(const struct engine *engine, const void *index, enum alphabet alphabet,
                              struct error *error) {
    struct searcher *searcher = malloc(sizeof *searcher);
    if (!searcher) {
        error_out_of_memory(error);
        return NULL;
    }
    *searcher = (struct searcher){.engine = engine, .index = index, .alphabet = alphabet};
    searcher->scratch = engine->scratch_new(index, error);
    if (!searcher->scratch) {
        free(searcher);
        return NULL;
    }
    return searcher;
}

void searcher_free(struct searcher *searcher) {
    if (searcher) {
        searcher->engine->scratch_free(searcher->scratch);
        for (int round = 0; round < ROUNDS; round++) {
            free(searcher->pieces[round].items);
            mem_lists_free(&searcher->found[round]);
        }
        free(searcher->patterns);
        free(searcher->lengths);
        free(searcher);
    }
}

static bool run_task(const struct searcher *searcher, const struct search_task *task, struct mem_lists *out,
                     struct error *error) {
    mem_lists_clear(out);
    return task->batch.count == 0 || searcher->engine->search(searcher->index, searcher->scratch, task, out, error);
}

/* Search the round's pieces that are not yet searched. */
static bool run_round(struct searcher *searcher, enum round round, const uint8_t *letters,
                      const struct search_options *options, struct error *error) {
    const struct pieces *pieces = &searcher->pieces[round];
    struct mem_lists *found = &searcher->found[round];
    if (!array_reserve(searcher->patterns, searcher->patterns_capacity, pieces->count, error) ||
        !array_reserve(searcher->lengths, searcher->lengths_capacity, pieces->count, error)) {
        return false;
    }
    struct search_task task = {
        .batch = {letters, searcher->patterns, 0},
        .options = *options,
        .same_letters = round != ROUND_FIRST,
        .lengths = round == ROUND_FIRST ? searcher->lengths : NULL,
    };
    for (size_t i = 0; i < pieces->count; i++) {
        const struct piece_of_pattern *piece = &pieces->items[i];
        searcher->patterns[task.batch.count] = (struct pattern){piece->from, piece->length};
        searcher->lengths[task.batch.count] = piece->length;
        task.batch.count += !piece->searched;
    }
    if (!run_task(searcher, &task, found, error)) {
        return false;
    }
    for (size_t i = 0, list = 0; i < pieces->count; i++) {
        struct piece_of_pattern *piece = &pieces->items[i];
        if (!piece->searched) {
            size_t begin = mem_lists_begin(found, list);
            piece->searched = true;
            piece->mem_count = found->ends[list++] - begin;
            piece->mems = piece->mem_count ? found->mems + begin : NULL;
        }
    }
    return true;
}

/* The piece in which the seam that follows `left` ends, and how far into it. */
static const struct piece_of_pattern *seam_end(const struct piece_of_pattern *left, uint32_t min_length,
                                               uint32_t *reach) {
    for (const struct piece_of_pattern *right = left + 1;; right++) {
        *reach = seam_after(right->mems, right->mem_count, right->length, min_length);
        if (*reach < right->length || !right->cut_follows) {
            return right;
        }
    }
}

/* A seam takes in at least the letter before its cut, so that none is empty. */
static bool find_seams(const struct pieces *pieces, uint32_t min_length, struct pieces *seams, struct error *error) {
    seams->count = 0;
    for (size_t i = 0; i < pieces->count;) {
        const struct piece_of_pattern *left = &pieces->items[i];
        if (!left->cut_follows) {
            i++;
            continue;
        }
        uint64_t from = left[1].from - max_u64(1, seam_before(left->mems, left->mem_count, left->length, min_length));
        uint32_t reach;
        const struct piece_of_pattern *right = seam_end(left, min_length, &reach);
        if (!pieces_add(seams, left->pattern, from, right->from + reach - from, false, error)) {
            return false;
        }
        i = right - pieces->items;
    }
    return true;
}

/* Bounds on the MEMs of a piece or seam that are kept. */
struct keep {
    uint64_t least_start;
    uint64_t start_below;
    uint64_t least_end;
    uint64_t end_below;
};

/* Append the MEMs within the bounds, which are offsets in the batch, with their starts counted from `pattern_start`. */
static bool append_kept(const struct piece_of_pattern *piece, struct keep keep, uint64_t pattern_start,
                        struct mem_lists *out, struct error *error) {
    const struct mem *mems = piece->mems;
    size_t count = piece->mem_count;
    uint64_t from = piece->from;
    while (count && (from + mems->start < keep.least_start || from + mems->start + mems->length < keep.least_end)) {
        mems++;
        count--;
    }
    while (count && (from + mems[count - 1].start >= keep.start_below ||
                     from + mems[count - 1].start + mems[count - 1].length >= keep.end_below)) {
        count--;
    }
    if (!array_reserve(out->mems, out->capacity, out->count + count, error)) {
        return false;
    }
    struct mem *to = out->mems + out->count;
    for (size_t i = 0; i < count; i++) {
        to[i] = (struct mem){mems[i].start + (from - pattern_start), mems[i].length, mems[i].position};
    }
    out->count += count;
    return true;
}

static bool join(const struct pieces *pieces, const struct pieces *seams, const struct batch *batch,
                 uint32_t min_length, struct mem_lists *out, struct error *error) {
    size_t next = 0;
    size_t seam = 0;
    mem_lists_clear(out);
    for (size_t i = 0; i < batch->count; i++) {
        uint64_t pattern_start = batch->patterns[i].from;
        for (bool cut_before = false; next < pieces->count && pieces->items[next].pattern == i;) {
            const struct piece_of_pattern *piece = &pieces->items[next];
            uint64_t end = piece->from + piece->length;
            struct keep inner = {piece->from + cut_before, UINT64_MAX, 0, end + !piece->cut_follows};
            if (!append_kept(piece, inner, pattern_start, out, error)) {
                return false;
            }
            uint32_t reach;
            cut_before = piece->cut_follows;
            next = (cut_before ? seam_end(piece, min_length, &reach) : piece + 1) - pieces->items;
            if (cut_before &&
                !append_kept(&seams->items[seam++], (struct keep){0, pieces->items[next].from + 1, end, UINT64_MAX},
                             pattern_start, out, error)) {
                return false;
            }
        }
        if (!mem_lists_close(out, error)) {
            return false;
        }
    }
    return true;
}

static bool any_shortened(const struct pieces *pieces, const uint32_t *lengths) {
    bool any = false;
    for (size_t i = 0; i < pieces->count; i++) {
        any |= lengths[i] < pieces->items[i].length;
    }
    return any;
}

bool searcher_run(struct searcher *searcher, const struct batch *batch, const struct search_options *options,
                  struct mem_lists *out, struct error *error) {
    struct pieces *first = &searcher->pieces[ROUND_FIRST];
    struct pieces *all = &searcher->pieces[ROUND_REST];
    struct pieces *seams = &searcher->pieces[ROUND_SEAMS];
    bool needless;
    if (!pieces_cut(first, searcher->engine, searcher->alphabet, batch, options, &needless, error)) {
        return false;
    }
    if (needless) {
        return run_task(searcher, &(struct search_task){.batch = *batch, .options = *options}, out, error);
    }
    if (!run_round(searcher, ROUND_FIRST, batch->letters, options, error)) {
        return false;
    }
    if (!any_shortened(first, searcher->lengths)) {
        all = first;
    } else if (!pieces_shorten(first, searcher->engine, searcher->lengths, all, error) ||
               !run_round(searcher, ROUND_REST, batch->letters, options, error)) {
        return false;
    }
    return find_seams(all, options->min_length, seams, error) &&
           run_round(searcher, ROUND_SEAMS, batch->letters, options, error) &&
           join(all, seams, batch, options->min_length, out, error);
}

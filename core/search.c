/*
 * Engines take only patterns whose letters can all match, and the default one wants many short ones to keep its lanes
 * full. So patterns are split at letters that cannot match, and what remains is cut into pieces (core/seams.h).
 */
#include "core/search.h"

#include "core/buffer.h"
#include "core/letters.h"
#include "core/seams.h"

#include <stdlib.h>

/* Parts of the caller's patterns, and their MEMs. */
struct round {
    struct pattern *patterns;
    size_t count;
    size_t capacity;
    struct mem_lists found;
};

struct searcher {
    const struct engine *engine;
    const void *index;
    void *scratch;
    enum alphabet alphabet;
    struct round pieces;
    struct round seams;
    /* For each piece, and one more: whether a cut lies at its start. */
    bool *cuts;
    size_t cuts_capacity;
    /* For each of the caller's patterns, how many pieces it and those before it have. */
    size_t *piece_ends;
    size_t piece_ends_capacity;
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

static void round_free(struct round *round) {
    free(round->patterns);
    mem_lists_free(&round->found);
}

void searcher_free(struct searcher *searcher) {
    if (searcher) {
        searcher->engine->scratch_free(searcher->scratch);
        round_free(&searcher->pieces);
        round_free(&searcher->seams);
        free(searcher->cuts);
        free(searcher->piece_ends);
        free(searcher);
    }
}

static bool round_add(struct round *round, uint64_t from, uint64_t to, struct error *error) {
    if (!array_reserve(round->patterns, round->capacity, round->count + 1, error)) {
        return false;
    }
    round->patterns[round->count++] = (struct pattern){from, to - from};
    return true;
}

static bool round_search(const struct searcher *searcher, const struct round *round, const uint8_t *letters,
                         const struct search_options *options, struct mem_lists *out, struct error *error) {
    struct batch batch = {letters, round->patterns, round->count};
    mem_lists_clear(out);
    return round->count == 0 ||
           searcher->engine->search(searcher->index, searcher->scratch, &batch, options, out, error);
}

static const struct mem *round_mems(const struct round *round, size_t list, size_t *count) {
    size_t begin = mem_lists_begin(&round->found, list);
    *count = round->found.ends[list] - begin;
    return *count ? round->found.mems + begin : NULL;
}

/* Cut letters[from, to), which can all match. The last piece is between half and one and a half times the usual. */
static bool add_pieces(struct searcher *searcher, uint64_t from, uint64_t to, struct error *error) {
    uint64_t usual = searcher->engine->piece_length;
    while (from < to) {
        uint64_t end = usual && to - from > usual + usual / 2 ? from + usual : to;
        size_t piece = searcher->pieces.count;
        if (!array_reserve(searcher->cuts, searcher->cuts_capacity, piece + 2, error) ||
            !round_add(&searcher->pieces, from, end, error)) {
            return false;
        }
        searcher->cuts[0] = false;
        searcher->cuts[piece + 1] = end < to;
        from = end;
    }
    return true;
}

/* Make the pieces, and tell whether they are just the patterns. */
static bool divide(struct searcher *searcher, const struct batch *batch, bool *unchanged, struct error *error) {
    if (!array_reserve(searcher->piece_ends, searcher->piece_ends_capacity, batch->count, error)) {
        return false;
    }
    uint64_t limit = 0;
    for (size_t i = 0; i < batch->count; i++) {
        limit = max_u64(limit, batch->patterns[i].from + batch->patterns[i].length);
    }
    enum cpu_level level = cpu_level();
    /* The letters in [clean_from, clean_to) can all match. One scan serves many short patterns. */
    uint64_t clean_from = 0;
    uint64_t clean_to = 0;
    searcher->pieces.count = 0;
    *unchanged = true;
    for (size_t i = 0; i < batch->count; i++) {
        struct pattern pattern = batch->patterns[i];
        for (uint64_t at = pattern.from, end = at + pattern.length; at < end; at = clean_to + 1) {
            if (at < clean_from || at >= clean_to) {
                clean_from = at;
                clean_to = at + letters_span(level, searcher->alphabet, batch->letters + at, limit - at);
            }
            if (!add_pieces(searcher, at, min_u64(clean_to, end), error)) {
                return false;
            }
        }
        searcher->piece_ends[i] = searcher->pieces.count;
        *unchanged =
            *unchanged && searcher->pieces.count == i + 1 && searcher->pieces.patterns[i].length == pattern.length;
    }
    return true;
}

/* The piece in which the seam that follows piece `left` ends, and how far into it. */
static size_t seam_end(const struct searcher *searcher, size_t left, uint32_t min_length, uint32_t *reach) {
    for (size_t right = left + 1;; right++) {
        size_t count;
        const struct mem *mems = round_mems(&searcher->pieces, right, &count);
        uint32_t length = searcher->pieces.patterns[right].length;
        *reach = seam_after(mems, count, length, min_length);
        if (*reach < length || !searcher->cuts[right + 1]) {
            return right;
        }
    }
}

/* A seam takes in at least the letter before its cut, so that none is empty. */
static bool find_seams(struct searcher *searcher, uint32_t min_length, struct error *error) {
    const struct round *pieces = &searcher->pieces;
    searcher->seams.count = 0;
    for (size_t left = 0; left < pieces->count;) {
        if (!searcher->cuts[left + 1]) {
            left++;
            continue;
        }
        size_t count;
        const struct mem *mems = round_mems(pieces, left, &count);
        uint64_t before = max_u64(1, seam_before(mems, count, pieces->patterns[left].length, min_length));
        uint32_t after;
        size_t right = seam_end(searcher, left, min_length, &after);
        if (!round_add(&searcher->seams, pieces->patterns[left + 1].from - before, pieces->patterns[right].from + after,
                       error)) {
            return false;
        }
        left = right;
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

/* Append the MEMs within the bounds, which are offsets in the batch, with their starts counted from `origin`. */
static bool append_kept(const struct round *round, size_t list, struct keep keep, uint64_t origin,
                        struct mem_lists *out, struct error *error) {
    size_t count;
    const struct mem *mems = round_mems(round, list, &count);
    uint64_t from = round->patterns[list].from;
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
        to[i] = (struct mem){mems[i].start + (from - origin), mems[i].length, mems[i].position};
    }
    out->count += count;
    return true;
}

static bool join(const struct searcher *searcher, const struct batch *batch, uint32_t min_length, struct mem_lists *out,
                 struct error *error) {
    const struct pattern *pieces = searcher->pieces.patterns;
    size_t piece = 0;
    size_t seam = 0;
    mem_lists_clear(out);
    for (size_t i = 0; i < batch->count; i++) {
        uint64_t origin = batch->patterns[i].from;
        while (piece < searcher->piece_ends[i]) {
            bool cut_follows = searcher->cuts[piece + 1];
            uint64_t end = pieces[piece].from + pieces[piece].length;
            struct keep inner = {pieces[piece].from + searcher->cuts[piece], UINT64_MAX, 0, end + !cut_follows};
            if (!append_kept(&searcher->pieces, piece, inner, origin, out, error)) {
                return false;
            }
            uint32_t reach;
            piece = cut_follows ? seam_end(searcher, piece, min_length, &reach) : piece + 1;
            if (cut_follows &&
                !append_kept(&searcher->seams, seam++, (struct keep){0, pieces[piece].from + 1, end, UINT64_MAX},
                             origin, out, error)) {
                return false;
            }
        }
        if (!mem_lists_close(out, error)) {
            return false;
        }
    }
    return true;
}

bool searcher_run(struct searcher *searcher, const struct batch *batch, const struct search_options *options,
                  struct mem_lists *out, struct error *error) {
    bool unchanged;
    if (!divide(searcher, batch, &unchanged, error)) {
        return false;
    }
    struct round *pieces = &searcher->pieces;
    struct round *seams = &searcher->seams;
    if (unchanged) {
        return round_search(searcher, pieces, batch->letters, options, out, error);
    }
    return round_search(searcher, pieces, batch->letters, options, &pieces->found, error) &&
           find_seams(searcher, options->min_length, error) &&
           round_search(searcher, seams, batch->letters, options, &seams->found, error) &&
           join(searcher, batch, options->min_length, out, error);
}

/*
 * Each cut costs a cold start and a seam, which is as long as the matches that cross it. So a long stretch starts out
 * in long pieces, and only where the engine finds its matches short is it cut finer.
 */
#include "core/pieces.h"

#include "core/base/buffer.h"
#include "core/base/letters.h"
#include "core/base/minmax.h"

enum {
    /* A batch of up to so many letters is spread over this many lanes, in pieces this much longer than min_length. */
    SMALL_BATCH = 1 << 15,
    LANES_TO_FILL = 64,
    LEAST_PIECE_SPARE = 24,
};

bool pieces_add(struct pieces *pieces, size_t pattern, uint64_t from, uint32_t length, bool cut_follows,
                struct error *error) {
    if (!array_reserve(pieces->items, pieces->capacity, pieces->count + 1, error)) {
        return false;
    }
    pieces->items[pieces->count++] = (struct piece_of_pattern){from, length, cut_follows, .pattern = pattern};
    return true;
}

/* Of several pieces, the last is between half and one and a half times the usual. No cut follows it. */
static inline bool add_in_pieces(struct pieces *pieces, size_t pattern, uint64_t from, uint64_t to, uint32_t usual,
                                 struct error *error) {
    for (; usual && to - from > usual + usual / 2; from += usual) {
        if (!pieces_add(pieces, pattern, from, usual, true, error)) {
            return false;
        }
    }
    return from == to || pieces_add(pieces, pattern, from, to - from, false, error);
}

/* One read alone would wait for each of its cache misses in turn. */
static uint32_t usual_length(const struct engine *engine, const struct search_options *options, uint64_t letters) {
    if (options->positions || letters > SMALL_BATCH) {
        return engine->piece_length;
    }
    return min_u64(max_u64(letters / LANES_TO_FILL, (uint64_t)options->min_length + LEAST_PIECE_SPARE),
                   engine->piece_length);
}

bool pieces_cut(struct pieces *pieces, const struct engine *engine, enum alphabet alphabet, const struct batch *batch,
                const struct search_options *options, bool *needless, struct error *error) {
    uint64_t first = UINT64_MAX;
    uint64_t limit = 0;
    uint64_t letters = 0;
    uint32_t longest = 0;
    bool any_empty = false;
    for (size_t i = 0; i < batch->count; i++) {
        struct pattern pattern = batch->patterns[i];
        first = min_u64(first, pattern.from);
        limit = max_u64(limit, pattern.from + pattern.length);
        letters += pattern.length;
        longest = max_u64(longest, pattern.length);
        any_empty |= pattern.length == 0;
    }
    uint32_t usual = usual_length(engine, options, letters);
    bool all_short = !any_empty && longest <= NEVER_SHORTENED && (!usual || longest <= usual + usual / 2);
    enum cpu_level level = cpu_level();
    /* The letters in [clean_from, clean_to) can all match. One scan serves many short patterns. */
    uint64_t clean_from = first;
    uint64_t clean_to =
        first < limit ? first + letters_span(level, alphabet, batch->letters + first, limit - first) : 0;
    pieces->count = 0;
    *needless = all_short && clean_to == limit;
    for (size_t i = 0; !*needless && i < batch->count; i++) {
        struct pattern pattern = batch->patterns[i];
        for (uint64_t at = pattern.from, end = at + pattern.length; at < end;) {
            if (at < clean_from || at >= clean_to) {
                clean_from = at;
                clean_to = at + letters_span(level, alphabet, batch->letters + at, limit - at);
            }
            if (!add_in_pieces(pieces, i, at, min_u64(clean_to, end), usual, error)) {
                return false;
            }
            at = clean_to < end ? clean_to + alphabet_gap(alphabet, batch->letters + clean_to, end - clean_to) : end;
        }
    }
    return true;
}

bool pieces_shorten(const struct pieces *pieces, const struct engine *engine, const uint32_t *lengths,
                    struct pieces *out, struct error *error) {
    out->count = 0;
    for (size_t i = 0; i < pieces->count; i++) {
        const struct piece_of_pattern *piece = &pieces->items[i];
        if (!pieces_add(out, piece->pattern, piece->from, lengths[i], true, error)) {
            return false;
        }
        struct piece_of_pattern *kept = &out->items[out->count - 1];
        kept->searched = true;
        kept->mems = piece->mems;
        kept->mem_count = piece->mem_count;
        if (!add_in_pieces(out, piece->pattern, piece->from + lengths[i], piece->from + piece->length,
                           engine->short_piece_length, error)) {
            return false;
        }
        out->items[out->count - 1].cut_follows = piece->cut_follows;
    }
    return true;
}

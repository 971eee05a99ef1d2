/*
 * Each cut costs a cold start and a seam, which is as long as the matches that cross it. So a long stretch starts out
 * in long pieces, and only where the engine finds its matches short is it cut finer.
 */
#include "core/pieces.h"

#include "core/buffer.h"
#include "core/letters.h"
#include "core/minmax.h"

bool pieces_add(struct pieces *pieces, struct piece_of_pattern piece, struct error *error) {
    if (!array_reserve(pieces->items, pieces->capacity, pieces->count + 1, error)) {
        return false;
    }
    pieces->items[pieces->count++] = piece;
    return true;
}

/* Add the letters of `whole`. The last piece is between half and one and a half times the usual, if there are several.
 */
static bool add_in_pieces(struct pieces *pieces, struct piece_of_pattern whole, uint32_t usual, struct error *error) {
    for (; usual && whole.length > usual + usual / 2; whole.from += usual, whole.length -= usual) {
        struct piece_of_pattern piece = {whole.from, usual, .cut_follows = true, .pattern = whole.pattern};
        if (!pieces_add(pieces, piece, error)) {
            return false;
        }
    }
    return whole.length == 0 || pieces_add(pieces, whole, error);
}

bool pieces_cut(struct pieces *pieces, const struct engine *engine, enum alphabet alphabet, const struct batch *batch,
                bool *unchanged, struct error *error) {
    uint64_t limit = 0;
    for (size_t i = 0; i < batch->count; i++) {
        limit = max_u64(limit, batch->patterns[i].from + batch->patterns[i].length);
    }
    enum cpu_level level = cpu_level();
    /* The letters in [clean_from, clean_to) can all match. One scan serves many short patterns. */
    uint64_t clean_from = 0;
    uint64_t clean_to = 0;
    pieces->count = 0;
    *unchanged = true;
    for (size_t i = 0; i < batch->count; i++) {
        struct pattern pattern = batch->patterns[i];
        for (uint64_t at = pattern.from, end = at + pattern.length; at < end; at = clean_to + 1) {
            if (at < clean_from || at >= clean_to) {
                clean_from = at;
                clean_to = at + letters_span(level, alphabet, batch->letters + at, limit - at);
            }
            struct piece_of_pattern clean = {at, min_u64(clean_to, end) - at, .pattern = i};
            if (!add_in_pieces(pieces, clean, engine->piece_length, error)) {
                return false;
            }
        }
        *unchanged = *unchanged && pieces->count == i + 1 && pieces->items[i].length == pattern.length &&
                     pattern.length <= NEVER_SHORTENED;
    }
    return true;
}

bool pieces_shorten(const struct pieces *pieces, const struct engine *engine, const uint32_t *lengths,
                    struct pieces *out, struct error *error) {
    out->count = 0;
    for (size_t i = 0; i < pieces->count; i++) {
        struct piece_of_pattern kept = pieces->items[i];
        struct piece_of_pattern rest = {kept.from + lengths[i], kept.length - lengths[i], kept.cut_follows,
                                        .pattern = kept.pattern};
        kept.length = lengths[i];
        kept.cut_follows |= rest.length > 0;
        if (!pieces_add(out, kept, error) || !add_in_pieces(out, rest, engine->short_piece_length, error)) {
            return false;
        }
    }
    return true;
}

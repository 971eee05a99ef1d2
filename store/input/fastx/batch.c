/* Filling a batch: each record comes from a forecast, by the quick path, or else from the parser. */
#include "store/input/fastx/fast_path.h"
#include "store/input/fastx/parser.h"
#include "store/input/stream/encoding.h"

#include <string.h>

/* It may add nothing. */
static bool add_quickly(struct parser *parser, struct record_batch *batch, size_t target, size_t count,
                        struct error *error) {
    struct window *window = &parser->window;
    struct quick_limits limits = {
        .headers = parser->layout == LAYOUT_HEADERS, .length = target, .cost = target, .count = count};
    if (!limits.headers && parser->layout != LAYOUT_LINES) {
        return true;
    }
    if (parser->adopted.records == 0) {
        if (!parser_skip_filler(parser, error)) {
            return false;
        }
        limits.until = parser_adopt_records(parser);
    }
    if (parser->adopted.records > 0) {
        return parser_lend_records(parser, batch, target, error);
    }
    struct quick_place place = {window->at, window->end, parser->line};
    size_t before = batch->count;
    limits.base = parser->originals ? window->at - batch->originals.size : NULL;
    if (!quick_add(batch, &place, &limits, error)) {
        return false;
    }
    window->at = place.at;
    parser->line = place.line;
    parser->line_start |= batch->count > before;
    parser->count += batch->count - before;
    return true;
}

static bool add_carefully(struct parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    if (!parser_next(parser, error)) {
        return false;
    }
    if (!parser->in_record) {
        return true;
    }
    size_t from = batch->letters.size;
    if (!record_batch_reserve(batch, 1, error) ||
        !buffer_append(&batch->names, parser->record.name, strlen(parser->record.name) + 1, error) ||
        !parser_letters(parser, &batch->letters, batch, parser->originals ? SIZE_MAX : target, error)) {
        return false;
    }
    batch->patterns[batch->count] = (struct pattern){from, batch->letters.size - from};
    batch->name_ends[batch->count++] = batch->names.size;
    batch->unfinished = parser->in_record;
    return true;
}

/* What follows the last line end is either the next header's indent, or a line that lacks its end. */
static bool end_last_line(struct buffer *originals, size_t from, bool indents, struct error *error) {
    size_t line = originals->size;
    while (line > from && !is_line_end(originals->data[line - 1])) {
        line--;
    }
    size_t at = line;
    for (size_t size = indents; size > 0; at += size) {
        size = utf8_blank(originals->data + at, originals->size - at);
    }
    if (at < originals->size) {
        return buffer_append(originals, "\n", 1, error);
    }
    originals->size = line;
    return true;
}

/* The batch's last record has the bytes up to the next one, or up to a fault. */
static bool end_original(struct parser *parser, struct record_batch *batch, struct error *error) {
    struct buffer *originals = &batch->originals;
    size_t last = batch->count - 1;
    bool skipped = parser_skip_filler(parser, error);
    if (!window_update_copy(&parser->window, error) ||
        (parser->layout != LAYOUT_WHOLE && !end_last_line(originals, record_batch_original_from(batch, last),
                                                          parser->layout != LAYOUT_BYTE_LINES, error))) {
        batch->count = 0;
        return false;
    }
    batch->original_ends[last] = originals->size;
    return skipped;
}

static bool add_records(struct parser *parser, struct record_batch *batch, size_t target, size_t count,
                        struct error *error) {
    while (record_batch_cost(batch) < target && batch->count < count) {
        size_t before = batch->count;
        if (!add_quickly(parser, batch, target, count, error) ||
            (batch->count == before && !add_carefully(parser, batch, target, error))) {
            return false;
        }
        if (batch->count == before) {
            break;
        }
        if (parser->originals && !end_original(parser, batch, error)) {
            return false;
        }
    }
    return true;
}

bool parser_batch(struct parser *parser, struct record_batch *batch, size_t target, size_t count, struct error *error) {
    struct window *window = &parser->window;
    batch->first = parser->count - batch->count;
    /* So that the letters are never NULL. */
    if (!buffer_reserve(&batch->letters, 1, error) || (parser->originals && !parser_skip_filler(parser, error))) {
        return false;
    }
    window->copy = parser->originals ? &batch->originals : NULL;
    window->copied = window->at;
    bool ok = add_records(parser, batch, target, count, error);
    window->copy = NULL;
    return ok;
}

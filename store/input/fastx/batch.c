/* Filling a batch: each record comes from a forecast, by the quick path, or else from the parser. */
#include "store/input/fastx/fast_path.h"
#include "store/input/fastx/parser.h"

#include <string.h>

/* It may add nothing. */
static bool add_quickly(struct parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    struct window *window = &parser->window;
    struct quick_limits limits = {.headers = parser->layout == LAYOUT_HEADERS, .length = target, .cost = target};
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
        !parser_letters(parser, &batch->letters, batch, target, error)) {
        return false;
    }
    batch->patterns[batch->count] = (struct pattern){from, batch->letters.size - from};
    batch->name_ends[batch->count++] = batch->names.size;
    batch->unfinished = parser->in_record;
    return true;
}

bool parser_batch(struct parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    record_batch_clear(batch);
    batch->first = parser->count;
    /* So that the letters are never NULL. */
    if (!buffer_reserve(&batch->letters, 1, error)) {
        return false;
    }
    while (record_batch_cost(batch) < target) {
        size_t before = batch->count;
        if (!add_quickly(parser, batch, target, error) ||
            (batch->count == before && !add_carefully(parser, batch, target, error))) {
            return false;
        }
        if (batch->count == before) {
            break;
        }
    }
    return true;
}

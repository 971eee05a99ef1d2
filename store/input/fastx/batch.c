/* Filling a batch: each record comes from a tidy run, or else from the careful parser. */
#include "store/input/fastx/parser.h"
#include "store/input/stream/encoding.h"

#include <string.h>

/* It adds nothing at the end of the text. */
static bool add_carefully(struct fastx_parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    if (!parser_next(parser, error)) {
        return false;
    }
    if (!parser->in_record) {
        return true;
    }
    size_t from = batch->letters.size;
    if (!record_batch_reserve(batch, 1, error) ||
        !buffer_append(&batch->names, parser->record.name, strlen(parser->record.name) + 1, error) ||
        !parser_letters(parser, &batch->letters, batch, parser->options.originals ? SIZE_MAX : target, error)) {
        return false;
    }
    record_batch_end_record(batch, from);
    batch->unfinished = parser->in_record;
    return true;
}

/* What follows the last line end from `from` on is either the next header's indent, or a line that lacks its end. */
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

/* The batch's last record has the bytes up to the next one, or up to a fault. Those before `from` may be on loan. */
static bool end_original(struct fastx_parser *parser, struct record_batch *batch, size_t from, struct error *error) {
    bool skipped = parser_skip_filler(parser, error);
    if (!window_update_copy(parser->window, error) ||
        (parser->layout != LAYOUT_WHOLE &&
         !end_last_line(&batch->originals, from, parser->layout != LAYOUT_BYTE_LINES, error))) {
        record_batch_clear(batch);
        return false;
    }
    batch->original_ends[batch->count - 1] = batch->originals.size;
    return skipped;
}

static bool add_records(struct fastx_parser *parser, struct record_batch *batch, size_t target, size_t count,
                        struct error *error) {
    while (record_batch_cost(batch) < target && batch->count < count) {
        if (parser->run.records == 0) {
            if (!parser_skip_filler(parser, error)) {
                return false;
            }
            parser_take_records(parser);
        }
        size_t before = batch->count;
        size_t from = batch->originals.size;
        bool tidy = parser->run.records > 0;
        if (!(tidy ? parser_lend_records(parser, batch, target, count, error)
                   : add_carefully(parser, batch, target, error))) {
            return false;
        }
        if (batch->count == before) {
            break;
        }
        if (parser->options.originals && parser->run.records == 0 &&
            !end_original(parser, batch, tidy ? batch->originals.size : from, error)) {
            return false;
        }
    }
    return true;
}

bool parser_batch(struct fastx_parser *parser, struct record_batch *batch, size_t target, size_t count,
                  struct error *error) {
    struct stream_window *window = parser->window;
    batch->first = parser->count - batch->count;
    window->copy = parser->options.originals ? &batch->originals : NULL;
    window->copied = window->at;
    bool ok = add_records(parser, batch, target, count, error);
    window->copy = NULL;
    return ok;
}

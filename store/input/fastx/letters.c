/* A record's letters, and what ends them. */
#include "core/base/minmax.h"
#include "store/input/detect/alphabet.h"
#include "store/input/fastx/parser.h"
#include "store/input/fastx/scan.h"
#include "store/input/stream/encoding.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

/* Each step appends at most `room` letters, for which there is space, and finds something in the window. */

static void step_bytes(struct parser *parser, struct buffer *letters, size_t room) {
    struct window *window = &parser->window;
    size_t size = room;
    if (parser->layout == LAYOUT_BYTE_LINES) {
        if (scan_line_end(window->at)) {
            parser->in_record = false;
            return;
        }
        const uint8_t *line_end = memchr(window->at, '\n', room);
        size = line_end ? (size_t)(line_end - window->at) : room;
        /* The next step will see whether an LF follows. */
        size -= size > 1 && window->at[size - 1] == '\r';
    }
    memcpy(letters->data + letters->size, window->at, size);
    letters->size += size;
    window->at += size;
}

static bool step_guessed_dna(struct parser *parser, struct buffer *letters, size_t room, struct error *error) {
    struct window *window = &parser->window;
    size_t size = 0;
    while (size < room && is_plain_base(window->at[size])) {
        size++;
    }
    memcpy(letters->data + letters->size, window->at, size);
    letters->size += size;
    window->at += size;
    return size > 0 || parser_take_space(parser) ||
           error_set(error, EBADMSG,
                     "line %" PRIu64 ": the file began as plain DNA, but here it has something else; say which it is "
                     "with --alphabet dna or --alphabet bytes",
                     parser->line);
}

static bool end_at_header(struct parser *parser, struct error *error) {
    if (parser->layout != LAYOUT_HEADERS) {
        return sniff_refuse_title(parser->first_line, parser->line, error);
    }
    if (parser->is_fastq) {
        return error_set(error, EBADMSG, "line %" PRIu64 ": FASTQ record %.100s has no '+' line and no quality",
                         parser->record.line, parser->record.name);
    }
    if (!parser->line_start && !parser->joined_line) {
        parser->joined_line = parser->line;
    }
    parser->in_record = false;
    return true;
}

static bool end_at_plus(struct parser *parser, struct error *error) {
    if (!parser->is_fastq) {
        return error_set(error, EBADMSG,
                         "line %" PRIu64 ": a '+' line in FASTA record %.100s; if this is FASTQ, its headers must "
                         "start with '@'",
                         parser->line, parser->record.name);
    }
    parser->in_record = false;
    return parser_quality(parser, error);
}

/* A comment, or the line that ends a sequence pasted from GenBank. */
static bool at_line_to_skip(const struct parser *parser) {
    const uint8_t *at = parser->window.at;
    return at[0] == ';' || at[0] == '#' || (at[0] == '/' && at[1] == '/' && at[2] <= ' ');
}

/* The next byte is not a letter. */
static bool step_other(struct parser *parser, struct buffer *letters, struct error *error) {
    struct window *window = &parser->window;
    uint8_t byte = *window->at;
    bool headers = parser->layout == LAYOUT_HEADERS;
    if (parser->layout == LAYOUT_LINES && is_line_end(byte)) {
        parser->in_record = false;
    }
    if (parser_take_space(parser)) {
        return true;
    }
    /* cat puts a header in the middle of a line, after a file with no final newline. */
    if ((byte == '>' && (headers || parser->line_start)) || (byte == '@' && parser->line_start)) {
        return end_at_header(parser, error);
    }
    if (parser->line_start && headers && byte == '+') {
        return end_at_plus(parser, error);
    }
    if (parser->line_start && at_line_to_skip(parser)) {
        return parser_rest_of_line(parser, NULL, error);
    }
    if (byte == 0) {
        return parser_refuse_binary(parser, error);
    }
    /* A character takes one place, whatever the encoding. */
    if (byte < '0' || byte > '9') {
        letters->data[letters->size++] = byte < 0x80 ? byte : '?';
    }
    window->at += max_u64(utf8_character(window->at, window_size(window)), 1);
    parser->line_start = false;
    return true;
}

static bool step_sequence(struct parser *parser, struct buffer *letters, size_t room, struct error *error) {
    struct window *window = &parser->window;
    if ((int8_t)*window->at < SCAN_LETTERS) {
        return step_other(parser, letters, error);
    }
    uint8_t *out = letters->data + letters->size;
    if (parser->layout == LAYOUT_LINES) {
        size_t size = scan_copy(window->at, SCAN_LETTERS, room, out);
        window->at += size;
        letters->size += size;
    } else {
        letters->size += scan_copy_lines(&window->at, room, out, &parser->line);
    }
    parser->line_start = false;
    return true;
}

static bool step(struct parser *parser, struct buffer *letters, size_t limit, struct error *error) {
    if (!parser_look(parser, error)) {
        return false;
    }
    if (parser_ended(parser)) {
        parser->in_record = false;
        return !parser->is_fastq || parser_refuse_cut_record(parser, error);
    }
    size_t room = min_u64(limit, window_size(&parser->window));
    if (!buffer_reserve(letters, room + SCAN_BLOCK, error)) {
        return false;
    }
    switch (parser->layout) {
    case LAYOUT_WHOLE:
    case LAYOUT_BYTE_LINES:
        step_bytes(parser, letters, room);
        return true;
    case LAYOUT_GUESSED_DNA:
        return step_guessed_dna(parser, letters, room, error);
    default:
        return step_sequence(parser, letters, room, error);
    }
}

bool parser_letters(struct parser *parser, struct buffer *letters, struct record_batch *borrower, size_t limit,
                    struct error *error) {
    while (parser->in_record && limit > 0) {
        size_t before = letters->size;
        if (!(parser_adopt_letters(parser) ? parser_lend_letters(parser, letters, borrower, limit, error)
                                           : step(parser, letters, limit, error))) {
            return false;
        }
        limit -= letters->size - before;
        parser->length += letters->size - before;
        if (parser->max_length && parser->length > parser->max_length) {
            return error_set(error, EFBIG,
                             "line %" PRIu64 ": the pattern is longer than the limit of %" PRIu64 " symbols; split it",
                             parser->record.line, parser->max_length);
        }
    }
    return true;
}

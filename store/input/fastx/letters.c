/* A record's letters, and what ends them. */
#include "core/base/minmax.h"
#include "store/input/detect/alphabet.h"
#include "store/input/fastx/parser.h"
#include "store/input/fastx/scan.h"
#include "store/input/stream/decompress.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

/* Each step appends at most `room` letters, for which there is space, and finds something in the window. */

static void step_bytes(struct fastx_parser *parser, struct buffer *letters, size_t room) {
    struct stream_window *window = parser->window;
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

static bool step_guessed_dna(struct fastx_parser *parser, struct buffer *letters, size_t room, struct error *error) {
    struct stream_window *window = parser->window;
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

static bool end_sequence(struct fastx_parser *parser, struct error *error) {
    parser->in_record = false;
    return parser_check_line_end(parser, error) &&
           (parser->length > 0 || parser->layout != LAYOUT_HEADERS || parser_check_empty_record(parser, error));
}

static bool end_at_header(struct fastx_parser *parser, struct error *error) {
    if (parser->layout != LAYOUT_HEADERS) {
        return refuse_title(parser->first_line, parser->line, error);
    }
    if (parser->is_fastq) {
        return parser_refuse_missing_quality(parser, error);
    }
    if (!parser->line_start && !parser->warned.joined_header) {
        parser->warned.joined_header = true;
        record_input_warn(parser->input,
                          "line %" PRIu64 ": a '>' within a line was taken to start a header, as when cat joins a file "
                          "that has no final newline",
                          parser->line);
    }
    return end_sequence(parser, error);
}

static bool end_at_end(struct fastx_parser *parser, struct error *error) {
    if (parser->is_fastq) {
        return parser_refuse_cut_record(parser, error);
    }
    if (parser->input->lacks_end_block) {
        return refuse_missing_end_block(error);
    }
    parser->in_record = false;
    return parser->layout == LAYOUT_WHOLE || parser->layout == LAYOUT_BYTE_LINES || end_sequence(parser, error);
}

static bool end_at_plus(struct fastx_parser *parser, struct error *error) {
    if (!parser->is_fastq) {
        return error_set(error, EBADMSG,
                         "line %" PRIu64 ": a '+' line in FASTA record %.100s; if this is FASTQ, its headers must "
                         "start with '@'",
                         parser->line, parser->record.name);
    }
    parser->in_record = false;
    return parser_quality(parser, error);
}

/* A comment, the line that ends a sequence pasted from GenBank, or grep's "--", which in an alignment is two gaps. */
static bool at_line_to_skip(const struct fastx_parser *parser) {
    const uint8_t *at = parser->window->at;
    return at[0] == ';' || at[0] == '#' || (at[0] == '/' && at[1] == '/' && at[2] <= ' ') ||
           (!parser->has_gaps && parser_at_grep_separator(parser));
}

/* The next byte is not a letter. */
static bool step_other(struct fastx_parser *parser, struct buffer *letters, struct error *error) {
    struct stream_window *window = parser->window;
    uint8_t byte = *window->at;
    bool headers = parser->layout == LAYOUT_HEADERS;
    if (is_line_end(byte)) {
        parser->in_record = parser->layout != LAYOUT_LINES;
        return parser_check_line_end(parser, error) && parser_take_space(parser);
    }
    if (parser->line_start && parser_take_space(parser)) {
        return true;
    }
    /* cat puts a header in the middle of a line, after a file with no final newline. */
    if ((byte == '>' && (headers || parser->line_start)) || (byte == '@' && parser->line_start)) {
        return end_at_header(parser, error);
    }
    if (parser->line_start && headers && byte == '+') {
        return end_at_plus(parser, error);
    }
    if (parser->line_start && byte == '-' && !window_need(window, 8, error)) {
        return false;
    }
    if (parser->line_start && at_line_to_skip(parser)) {
        return parser_rest_of_line(parser, NULL, 0, error);
    }
    if (byte == 0) {
        return parser_refuse_binary(parser, error);
    }
    if (byte != '-' && byte != '.' && byte != '*' && !parser_check_line(parser, error)) {
        return false;
    }
    if (parser_take_space(parser)) {
        return true;
    }
    parser->has_gaps |= byte == '-';
    parser->has_numbers |= is_digit(byte);
    /* A character takes one place, whatever the encoding. */
    if (!is_digit(byte)) {
        letters->data[letters->size++] = byte < 0x80 ? byte : '?';
    }
    window->at += max_u64(utf8_character(window->at, window_size(window)), 1);
    parser->line_start = false;
    return true;
}

static bool step_sequence(struct fastx_parser *parser, struct buffer *letters, size_t room, struct error *error) {
    struct stream_window *window = parser->window;
    if ((int8_t)*window->at < SCAN_LETTERS) {
        return step_other(parser, letters, error);
    }
    uint8_t *out = letters->data + letters->size;
    if (parser->layout == LAYOUT_LINES) {
        size_t size = scan_copy(window->at, SCAN_LETTERS, room, out);
        window->at += size;
        letters->size += size;
    } else {
        letters->size += scan_copy_lines(&window->at, room, out, &parser->line, parser->dna);
    }
    parser->line_start = false;
    /* Lines in groups have a space after every few letters. */
    window->at += *window->at == ' ' && window_offset(window) < parser->checked_to;
    return true;
}

static bool step(struct fastx_parser *parser, struct buffer *letters, size_t limit, struct error *error) {
    if (!parser_look(parser, error)) {
        return false;
    }
    if (parser_ended(parser)) {
        return end_at_end(parser, error);
    }
    size_t room = min_u64(limit, window_size(parser->window));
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

bool parser_letters(struct fastx_parser *parser, struct buffer *letters, struct record_batch *borrower, size_t limit,
                    struct error *error) {
    while (parser->in_record && limit > 0) {
        size_t before = letters->size;
        if (!parser_take_letters(parser, error) ||
            !(parser->run.letters > 0 ? parser_lend_letters(parser, letters, borrower, limit, error)
                                      : step(parser, letters, limit, error))) {
            return false;
        }
        limit -= letters->size - before;
        parser->length += letters->size - before;
        if (parser->chunks) {
            chunks_note_length(parser->chunks, parser->in_record ? parser->length : 0);
        }
        if (parser->options.is_query && parser->length > READER_MAX_PATTERN) {
            return error_set(error, EFBIG,
                             "line %" PRIu64 ": the pattern is longer than the limit of %" PRIu32 " symbols; split it",
                             parser->record.line, READER_MAX_PATTERN);
        }
    }
    return true;
}

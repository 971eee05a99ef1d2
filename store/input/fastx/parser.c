/* What lies between sequences: filler and headers. */
#include "store/input/fastx/parser.h"

#include "store/input/fastx/scan.h"
#include "store/input/stream/encoding.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

bool parser_take_space(struct parser *parser) {
    struct window *window = &parser->window;
    if (is_line_end(*window->at)) {
        window->at += 1 + (scan_line_end(window->at) == 2);
        parser->line++;
        parser->line_start = true;
        return true;
    }
    size_t size = utf8_blank(window->at, window_size(window));
    window->at += size;
    return size > 0;
}

bool parser_refuse_binary(const struct parser *parser, struct error *error) {
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": a zero byte: the file is damaged, binary, or in mixed encodings", parser->line);
}

static bool refuse_long_header(const struct parser *parser, struct error *error) {
    return error_set(error, EBADMSG, "line %" PRIu64 ": the header is longer than the limit of 1 MiB", parser->line);
}

bool parser_rest_of_line(struct parser *parser, struct buffer *kept, struct error *error) {
    struct window *window = &parser->window;
    parser->line_start = false;
    while (parser_look(parser, error)) {
        if (parser_ended(parser) || is_line_end(*window->at)) {
            return true;
        }
        if (*window->at == 0) {
            return parser_refuse_binary(parser, error);
        }
        size_t size = 1 + scan_run(window->at + 1, SCAN_PRINTABLE);
        if (kept && kept->size + size > READER_MAX_HEADER) {
            return refuse_long_header(parser, error);
        }
        if (kept && !buffer_append(kept, window->at, size, error)) {
            return false;
        }
        window->at += size;
    }
    return false;
}

static bool skip_blanks_and_comments(struct parser *parser, struct error *error) {
    while (parser_look(parser, error)) {
        if (*parser->window.at == ';' || *parser->window.at == '#') {
            if (!parser_rest_of_line(parser, NULL, error)) {
                return false;
            }
        } else if (!parser_take_space(parser)) {
            return true;
        }
    }
    return false;
}

/* Pass the characters of valid UTF-8 that are blanks, or those that are not. */
static uint8_t *pass(uint8_t *at, const uint8_t *end, bool blanks) {
    while (at < end && (utf8_blank(at, end - at) > 0) == blanks) {
        at += utf8_character(at, end - at);
    }
    return at;
}

static void split_header(struct parser *parser) {
    const uint8_t *end = parser->header.data + parser->header.size;
    uint8_t *name = pass(parser->header.data, end, true);
    uint8_t *name_end = pass(name, end, false);
    uint8_t *description = pass(name_end, end, true);
    uint8_t *description_end = description;
    for (uint8_t *word = description; word < end; word = pass(description_end, end, true)) {
        description_end = pass(word, end, false);
    }
    *name_end = *description_end = '\0';
    parser->record.name = (const char *)name;
    parser->record.description = (const char *)description;
}

/* A sequence pasted from GenBank may bring the line above it, ORIGIN, whose letters would pass for its first. */
static bool skip_origin_line(struct parser *parser, struct error *error) {
    enum {
        LOOKAHEAD = 32
    };
    struct window *window = &parser->window;
    if (!window_need(window, LOOKAHEAD, error)) {
        return false;
    }
    parser_take_space(parser);
    if (memcmp(window->at, "ORIGIN", 6) != 0) {
        return true;
    }
    const uint8_t *next = window->at + 6;
    while (next < window->at + LOOKAHEAD - 4 && (is_blank(*next) || is_line_end(*next))) {
        next++;
    }
    window->at += memcmp(next, "1 ", 2) == 0 ? 6 : 0;
    return true;
}

static bool read_header(struct parser *parser, struct error *error) {
    uint8_t mark = *parser->window.at;
    if (mark == 0) {
        return parser_refuse_binary(parser, error);
    }
    if (mark != '>' && mark != '@') {
        return error_set(error, EBADMSG,
                         "line %" PRIu64 ": no header where one should be: the FASTQ record above has a quality of "
                         "another length than its sequence, or a line is missing",
                         parser->line);
    }
    parser->window.at++;
    parser->is_fastq = mark == '@';
    parser->header.size = 0;
    if (!parser_rest_of_line(parser, &parser->header, error) || !utf8_repair(&parser->header, error) ||
        !buffer_reserve(&parser->header, 1, error)) {
        return false;
    }
    if (parser->header.size > READER_MAX_HEADER) {
        return refuse_long_header(parser, error);
    }
    split_header(parser);
    return parser->is_fastq || skip_origin_line(parser, error);
}

static bool skip_empty_byte_lines(struct parser *parser, struct error *error) {
    while (parser_look(parser, error)) {
        size_t size = scan_line_end(parser->window.at);
        if (size == 0) {
            return true;
        }
        parser->window.at += size;
        parser->line++;
    }
    return false;
}

bool parser_skip_filler(struct parser *parser, struct error *error) {
    if (parser->layout == LAYOUT_WHOLE) {
        return true;
    }
    return parser->layout == LAYOUT_BYTE_LINES ? skip_empty_byte_lines(parser, error)
                                               : skip_blanks_and_comments(parser, error);
}

bool parser_next(struct parser *parser, struct error *error) {
    if (parser->layout == LAYOUT_WHOLE) {
        /* An empty file is a record of a text, but an empty query has no pattern. */
        if (parser->count > 0 || (parser->max_length && parser_ended(parser))) {
            return true;
        }
    } else {
        if (!parser_skip_filler(parser, error)) {
            return false;
        }
        if (parser_ended(parser)) {
            return true;
        }
    }
    parser->record.line = parser->line;
    parser->in_record = true;
    parser->length = 0;
    parser->count++;
    return parser->layout != LAYOUT_HEADERS || read_header(parser, error);
}

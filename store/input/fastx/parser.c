/* What lies between sequences: filler and headers. */
#include "store/input/fastx/parser.h"

#include "core/base/minmax.h"
#include "store/input/detect/unsupported.h"
#include "store/input/fastx/scan.h"
#include "store/input/stream/decompress.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

bool parser_take_space(struct fastx_parser *parser) {
    struct stream_window *window = parser->window;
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

bool parser_refuse_binary(const struct fastx_parser *parser, struct error *error) {
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": a zero byte: the file is damaged, binary, or in mixed encodings", parser->line);
}

bool parser_refuse_text(const struct fastx_parser *parser, struct byte_span text, struct error *error) {
    enum {
        MOST_SHOWN = 100
    };
    const struct foreign_format *format = foreign_text(text);
    if (format) {
        foreign_refuse(format, "", error);
        return error_prefix(error, "line %" PRIu64, parser->line);
    }
    char shown[MOST_SHOWN + 1] = {0};
    for (size_t i = 0; i < MOST_SHOWN && i < span_size(text); i++) {
        shown[i] = (char)(is_blank(text.at[i]) ? ' ' : text.at[i] < 0x80 ? text.at[i] : '?');
    }
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": this is text, not sequence: \"%s%s\"; if it is a program's message, check that "
                     "the file is complete, and delete it",
                     parser->line, shown, span_size(text) > MOST_SHOWN ? "..." : "");
}

bool parser_rest_of_line(struct fastx_parser *parser, struct buffer *kept, size_t limit, struct error *error) {
    struct stream_window *window = parser->window;
    parser->line_start = false;
    while (parser_look(parser, error)) {
        if (parser_ended(parser) || is_line_end(*window->at)) {
            parser->checked_to = window_offset(window) + 1;
            return true;
        }
        if (*window->at == 0) {
            return parser_refuse_binary(parser, error);
        }
        size_t size = 1 + scan_run(window->at + 1, SCAN_PRINTABLE);
        if (kept && kept->size <= limit &&
            !buffer_append(kept, window->at, min_u64(size, limit + 1 - kept->size), error)) {
            return false;
        }
        window->at += size;
    }
    return false;
}

bool parser_peek_line(struct fastx_parser *parser, struct byte_span *rest, struct error *error) {
    struct stream_window *window = parser->window;
    if (!window_need(window, STRAY_LOOKAHEAD, error)) {
        return false;
    }
    const uint8_t *limit = window->at + min_u64(window_size(window), STRAY_LOOKAHEAD);
    const uint8_t *line_end = memchr(window->at, '\n', limit - window->at);
    limit = line_end ? line_end : limit;
    line_end = memchr(window->at, '\r', limit - window->at);
    *rest = (struct byte_span){window->at, line_end ? line_end : limit};
    return true;
}

bool parser_at_grep_separator(const struct fastx_parser *parser) {
    const uint8_t *at = parser->window->at;
    if (parser->layout != LAYOUT_HEADERS || at[0] != '-' || at[1] != '-') {
        return false;
    }
    const uint8_t *next = at + 2 + (scan_line_end(at + 2) == 2) + is_line_end(at[2]);
    return next == parser->window->end || (next > at + 2 && (*next == '>' || *next == '@'));
}

static bool skip_blanks_and_comments(struct fastx_parser *parser, struct error *error) {
    struct stream_window *window = parser->window;
    while (parser_look(parser, error) && (*window->at != '-' || window_need(window, 8, error))) {
        if (*window->at == ';' || *window->at == '#' || parser_at_grep_separator(parser)) {
            if (!parser_rest_of_line(parser, NULL, 0, error)) {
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

static void split_header(struct fastx_parser *parser) {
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
static bool skip_origin_line(struct fastx_parser *parser, struct error *error) {
    enum {
        LOOKAHEAD = 32
    };
    struct stream_window *window = parser->window;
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

static bool refuse_missing_header(struct fastx_parser *parser, struct error *error) {
    struct byte_span line;
    if (!parser_peek_line(parser, &line, error)) {
        return false;
    }
    if (memchr(line.at, 0, span_size(line))) {
        return parser_refuse_binary(parser, error);
    }
    /* A quality has no blanks, and is seldom a word. */
    const uint8_t *letters = line.at;
    while (letters < line.end && is_letter(*letters)) {
        letters++;
    }
    if (memchr(line.at, ' ', span_size(line)) || foreign_text(line) ||
        (letters == line.end && is_stray_text(line.at, line.end, false))) {
        return parser_refuse_text(parser, line, error);
    }
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": no header where one should be: the FASTQ record above has a quality of "
                     "another length than its sequence, or a line is missing",
                     parser->line);
}

/* A query needs only the name, so of a long header it keeps the start, up to a whole character. */
static bool keep_header(struct fastx_parser *parser, struct error *error) {
    struct buffer *header = &parser->header;
    size_t limit = parser->options.is_query ? 2 * READER_MAX_NAME : READER_MAX_HEADER;
    header->size = 0;
    if (!parser_rest_of_line(parser, header, limit, error)) {
        return false;
    }
    if (header->size > limit && !parser->options.is_query) {
        return error_set(error, EBADMSG, "line %" PRIu64 ": the header is longer than the limit of 256 MiB",
                         parser->line);
    }
    if (header->size > limit) {
        do {
            header->size--;
        } while (header->size > limit - 3 && (header->data[header->size] & 0xc0) == 0x80);
    }
    return utf8_repair(header, error) && buffer_reserve(header, 1, error);
}

static bool read_header(struct fastx_parser *parser, struct error *error) {
    struct stream_window *window = parser->window;
    uint8_t mark = *window->at;
    if (mark != '>' && mark != '@') {
        return refuse_missing_header(parser, error);
    }
    window->at++;
    parser->is_fastq = mark == '@';
    if (!keep_header(parser, error)) {
        return false;
    }
    split_header(parser);
    if (strlen(parser->record.name) > READER_MAX_NAME) {
        return error_set(error, EBADMSG, "line %" PRIu64 ": the header's name is longer than the limit of 1 MiB",
                         parser->line);
    }
    return parser->is_fastq || skip_origin_line(parser, error);
}

/* Some of Illumina's converters write no end block. A FASTQ file that was cut would seldom end with a whole record. */
static bool check_end(struct fastx_parser *parser, struct error *error) {
    if (!parser->input->lacks_end_block || parser->warned.end_block) {
        return true;
    }
    if (parser->layout != LAYOUT_HEADERS) {
        return refuse_missing_end_block(error);
    }
    parser->warned.end_block = true;
    record_input_warn(parser->input, "the BGZF data has no end block, so it may be truncated, though its last FASTQ "
                                     "record is whole");
    return true;
}

static bool skip_empty_byte_lines(struct fastx_parser *parser, struct error *error) {
    while (parser_look(parser, error)) {
        size_t size = scan_line_end(parser->window->at);
        if (size == 0) {
            return true;
        }
        parser->window->at += size;
        parser->line++;
    }
    return false;
}

bool parser_skip_filler(struct fastx_parser *parser, struct error *error) {
    if (parser->layout == LAYOUT_WHOLE) {
        return true;
    }
    return parser->layout == LAYOUT_BYTE_LINES ? skip_empty_byte_lines(parser, error)
                                               : skip_blanks_and_comments(parser, error);
}

bool parser_next(struct fastx_parser *parser, struct error *error) {
    if (parser->layout == LAYOUT_WHOLE) {
        /* An empty file is a record of a text, but an empty query has no pattern. */
        if (parser->count > 0 || (parser->options.is_query && parser_ended(parser))) {
            return check_end(parser, error);
        }
    } else {
        if (!parser_skip_filler(parser, error)) {
            return false;
        }
        if (parser_ended(parser)) {
            return check_end(parser, error);
        }
    }
    parser->record.line = parser->line;
    parser->in_record = true;
    parser->has_numbers = false;
    parser->length = 0;
    parser->count++;
    return parser->layout != LAYOUT_HEADERS || read_header(parser, error);
}

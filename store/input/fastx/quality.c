/*
 * A FASTQ quality may be wrapped, and its lines may start with '@', '>' or '+', so only its length tells where it ends.
 * Cock et al., "The Sanger FASTQ file format for sequences with quality scores".
 */
#include "store/input/detect/unsupported.h"
#include "store/input/fastx/parser.h"
#include "store/input/fastx/scan.h"
#include "store/input/stream/decompress.h"

#include <errno.h>
#include <inttypes.h>

/* The lines of a SAM header start with '@', two capitals and a tag. */
static bool is_sam_header(const struct record *record) {
    return strlen(record->name) == 2 && strlen(record->description) > 2 && record->description[2] == ':';
}

bool parser_refuse_missing_quality(const struct fastx_parser *parser, struct error *error) {
    if (is_sam_header(&parser->record)) {
        foreign_refuse(&foreign_sam, "", error);
        return error_prefix(error, "line %" PRIu64, parser->record.line);
    }
    return error_set(error, EBADMSG, "line %" PRIu64 ": FASTQ record %.100s has no '+' line and no quality",
                     parser->record.line, parser->record.name);
}

bool parser_refuse_cut_record(const struct fastx_parser *parser, struct error *error) {
    if (parser->input->lacks_end_block) {
        return refuse_missing_end_block(error);
    }
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": FASTQ record %.100s is cut short: the file ends before its quality",
                     parser->record.line, parser->record.name);
}

struct quality_lines {
    /* Where it starts, and its symbols on that line. */
    uint64_t line;
    uint64_t width;
    uint64_t length;
    /* The length before the first later line that could be the next header, or 0. */
    uint64_t before_header;
};

static bool refuse_length(const struct fastx_parser *parser, const struct quality_lines *quality, struct error *error) {
    uint64_t length = quality->before_header ? quality->before_header : quality->length;
    bool cut = length < parser->length && !quality->before_header;
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": FASTQ record %.100s has %" PRIu64 " letters but a quality of %" PRIu64 "%s",
                     quality->line, parser->record.name, parser->length, length, cut ? ": the file is cut short" : "");
}

/* Count the symbols up to the line's end. */
static bool measure_line(struct fastx_parser *parser, uint64_t *length, struct error *error) {
    struct stream_window *window = parser->window;
    *length = 0;
    while (parser_look(parser, error)) {
        if (parser_ended(parser) || is_line_end(*window->at)) {
            return true;
        }
        size_t run = scan_run(window->at, SCAN_VISIBLE);
        window->at += run;
        *length += run;
        if (run == 0 && !parser_take_space(parser)) {
            return error_set(error, EBADMSG, "line %" PRIu64 ": the quality of FASTQ record %.100s has the byte 0x%02x",
                             parser->line, parser->record.name, *window->at);
        }
    }
    return false;
}

static bool skip_space(struct fastx_parser *parser, struct error *error) {
    while (parser_look(parser, error)) {
        if (!parser_take_space(parser)) {
            return true;
        }
    }
    return false;
}

static bool starts_with_name(struct byte_span text, const char *name) {
    size_t size = strlen(name);
    return span_starts(text, name) && (span_size(text) == size || utf8_blank(text.at + size, span_size(text) - size));
}

/* A '+' line has nothing, or the header again. Another name there can mean that the lines of two reads are mixed. */
static bool skip_plus_line(struct fastx_parser *parser, struct error *error) {
    parser->window->at++;
    if (!parser_look(parser, error)) {
        return false;
    }
    if (is_line_end(*parser->window->at) || parser->warned.plus_line) {
        return parser_rest_of_line(parser, NULL, 0, error);
    }
    struct buffer line = {0};
    bool ok = parser_rest_of_line(parser, &line, 2 * READER_MAX_NAME, error) && utf8_repair(&line, error) &&
              buffer_reserve(&line, 1, error);
    struct byte_span text;
    if (ok && span_next_line(&(struct byte_span){line.data, line.data + line.size}, &text, &(uint64_t){0}) &&
        !starts_with_name(text, parser->record.name)) {
        parser->warned.plus_line = true;
        record_input_warn(parser->input,
                          "line %" PRIu64 ": the '+' line of FASTQ record %.100s has another name, so the reads were "
                          "renamed, or lines are missing",
                          parser->line, parser->record.name);
    }
    buffer_free(&line);
    return ok;
}

bool parser_quality(struct fastx_parser *parser, struct error *error) {
    if (!skip_plus_line(parser, error)) {
        return false;
    }
    struct quality_lines quality = {0};
    while (quality.length < parser->length) {
        if (!skip_space(parser, error)) {
            return false;
        }
        if (parser_ended(parser)) {
            return quality.length && !parser->input->lacks_end_block ? refuse_length(parser, &quality, error)
                                                                     : parser_refuse_cut_record(parser, error);
        }
        uint8_t first = *parser->window->at;
        uint64_t length;
        if (!measure_line(parser, &length, error)) {
            return false;
        }
        if (quality.length == 0) {
            quality.line = parser->line;
            quality.width = length;
        } else if (first == '@' && !quality.before_header) {
            quality.before_header = quality.length;
        }
        quality.length += length;
        /* A short quality must not swallow the next record, even one whose lines add up to just what is missing. */
        bool swallowed =
            quality.before_header && first == '+' && length != quality.width && quality.length < parser->length;
        if (swallowed || quality.length > parser->length) {
            return refuse_length(parser, &quality, error);
        }
    }
    return true;
}

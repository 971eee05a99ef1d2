/*
 * A FASTQ quality may be wrapped, and its lines may start with '@', '>' or '+', so only its length tells where it ends.
 * Cock et al., "The Sanger FASTQ file format for sequences with quality scores".
 */
#include "store/input/fastx/parser.h"
#include "store/input/fastx/scan.h"
#include "store/input/stream/encoding.h"

#include <errno.h>
#include <inttypes.h>

bool parser_refuse_cut_record(const struct parser *parser, struct error *error) {
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": FASTQ record %.100s is cut short: the file ends before its quality",
                     parser->record.line, parser->record.name);
}

struct quality {
    /* Where it starts, and its symbols on that line. */
    uint64_t line;
    uint64_t width;
    uint64_t length;
    /* The length before the first later line that could be the next header, or 0. */
    uint64_t before_header;
};

static bool refuse_length(const struct parser *parser, const struct quality *quality, struct error *error) {
    uint64_t length = quality->before_header ? quality->before_header : quality->length;
    bool cut = length < parser->length && !quality->before_header;
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": FASTQ record %.100s has %" PRIu64 " letters but a quality of %" PRIu64 "%s",
                     quality->line, parser->record.name, parser->length, length, cut ? ": the file is cut short" : "");
}

/* Count the symbols up to the line's end. */
static bool measure_line(struct parser *parser, uint64_t *length, struct error *error) {
    struct window *window = &parser->window;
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

static bool skip_space(struct parser *parser, struct error *error) {
    while (parser_look(parser, error)) {
        if (!parser_take_space(parser)) {
            return true;
        }
    }
    return false;
}

bool parser_quality(struct parser *parser, struct error *error) {
    if (!parser_rest_of_line(parser, NULL, error)) {
        return false;
    }
    struct quality quality = {0};
    while (quality.length < parser->length) {
        if (!skip_space(parser, error)) {
            return false;
        }
        if (parser_ended(parser)) {
            return quality.length ? refuse_length(parser, &quality, error) : parser_refuse_cut_record(parser, error);
        }
        uint8_t first = *parser->window.at;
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

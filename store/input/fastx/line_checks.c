/* What stands where a sequence should, but is none. */
#include "store/input/detect/stray_text.h"
#include "store/input/detect/unsupported.h"
#include "store/input/fastx/parser.h"

#include <errno.h>
#include <inttypes.h>

static bool on_first_bare_line(const struct fastx_parser *parser) {
    return parser->layout != LAYOUT_HEADERS && parser->line == parser->first_line;
}

/* A file without headers whose first line is no sequence is a table, or someone's trial. It is read with a warning. */
static bool found_text(struct fastx_parser *parser, struct byte_span text, struct error *error) {
    if (parser->warned.stray_text) {
        return true;
    }
    if (!on_first_bare_line(parser)) {
        return parser_refuse_text(parser, text, error);
    }
    parser->warned.stray_text = true;
    record_input_warn(parser->input, "line %" PRIu64 " looks like text, but it is read as sequence", parser->line);
    return true;
}

/* A line with letters on both sides of a tab or comma is likely a name and a sequence, which would run together. */
static bool is_table_row(struct byte_span line) {
    bool named = false;
    bool parted = false;
    for (const uint8_t *at = line.at; at < line.end; at++) {
        if (parted && is_letter(*at)) {
            return true;
        }
        named |= is_letter(*at);
        parted |= named && (*at == '\t' || *at == ',');
    }
    return false;
}

static bool refuse_qual_file(uint64_t line, struct error *error) {
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": this is a QUAL file, which has numbers and no sequence; give the FASTA file "
                     "that goes with it",
                     line);
}

/* GenBank's first line can be all capitals, and the rows of GFA all bases. Both start with a keyword and a column. */
static bool starts_other_format(struct byte_span line, struct byte_span rest) {
    bool keyword = rest.at > line.at && rest.at - line.at <= 5 && span_size(rest) > 2;
    bool column = keyword && (rest.at[0] == '\t' ? is_digit(rest.at[1]) || rest.at[1] >= 'a' : rest.at[1] == ' ');
    return column && foreign_text(line);
}

/* A FASTQ record has its quality's length to show that a word was added. */
bool parser_check_line_end(struct fastx_parser *parser, struct error *error) {
    const uint8_t *at = parser->window->at;
    return parser->is_fastq || parser->line_start || window_offset(parser->window) < parser->checked_to ||
           line_end_is_sequence(at, parser->dna) || found_text(parser, line_around(at, at), error);
}

bool parser_check_line(struct fastx_parser *parser, struct error *error) {
    struct stream_window *window = parser->window;
    if (window_offset(window) < parser->checked_to) {
        return true;
    }
    if (is_blank(window->at[0]) && is_line_end(window->at[1])) {
        bool ok = parser_check_line_end(parser, error);
        parser->checked_to = window_offset(window) + 2;
        return ok;
    }
    struct byte_span rest;
    if (!parser_peek_line(parser, &rest, error)) {
        return false;
    }
    /* A header that cat has joined to the line may say anything. */
    const uint8_t *header = memchr(rest.at, '>', span_size(rest));
    struct byte_span line = line_around(rest.at, header ? header : rest.end);
    parser->checked_to = window_offset(window) + (line.end - rest.at) + 1;
    if (parser->length <= 1 && is_colour_space(line)) {
        return error_set(error, EBADMSG,
                         "line %" PRIu64 ": this is SOLiD colour space, which has digits for bases; align the reads "
                         "with a tool that knows it, and use the bases that it gives",
                         parser->line);
    }
    if (parser->length == 0 && parser->layout == LAYOUT_HEADERS && is_quality_numbers(line)) {
        return refuse_qual_file(parser->line, error);
    }
    if (on_first_bare_line(parser) && !parser->warned.stray_text && is_table_row(line)) {
        parser->warned.stray_text = true;
        record_input_warn(parser->input, "this looks like a table, but each line is read whole, as sequence; cut out "
                                         "the column of sequences");
    }
    /* A zero byte has a message of its own. */
    return !(is_stray_text(rest.at, line.end, parser->dna) || starts_other_format(line, rest)) ||
           memchr(rest.at, 0, span_size(rest)) || found_text(parser, (struct byte_span){line.at, rest.end}, error);
}

bool parser_check_empty_record(struct fastx_parser *parser, struct error *error) {
    if (parser->has_numbers) {
        return refuse_qual_file(parser->record.line + 1, error);
    }
    if (!parser->warned.sequence_in_header && header_has_sequence(parser->record.name, parser->record.description)) {
        parser->warned.sequence_in_header = true;
        record_input_warn(parser->input,
                          "line %" PRIu64 ": record %.40s is empty, but its header seems to hold its sequence, which "
                          "must start on a new line",
                          parser->record.line, parser->record.name);
    }
    return true;
}

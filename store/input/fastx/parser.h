/*
 * The careful parser, from UTF-8 text to records. It takes runs of letters with store/input/fastx/scan.h and thinks
 * about every other byte alone, so no line needs to fit in memory.
 */
#pragma once

#include "store/input/detect/format.h"
#include "store/input/fastx/chunks.h"
#include "store/input/fastx/options.h"

struct fastx_parser {
    struct format_reader reader;
    struct record_input *input;
    struct stream_window *window;
    struct fastx_options options;
    enum input_layout layout;
    /** As for line_end_is_sequence. Bare patterns have nothing to do with the line above, so it is false for them. */
    bool dna;
    /** Of window->at, from 1. */
    uint64_t line;
    /** Only blanks lie between the line's start and window->at. */
    bool line_start;
    /** Where the first record starts. */
    uint64_t first_line;
    /** How many records have begun. */
    uint64_t count;
    /** The text up to this offset has been searched for what is not sequence. */
    uint64_t checked_to;
    /** A sequence has had a '-', so this is an alignment. */
    bool has_gaps;
    /** Each kind of warning is given once. */
    struct {
        bool joined_header;
        bool sequence_in_header;
        bool plus_line;
        bool stray_text;
        bool end_block;
    } warned;

    /* The present record. */
    struct record record;
    struct buffer header;
    bool in_record;
    bool is_fastq;
    bool has_numbers;
    uint64_t length;

    /** NULL unless records are taken in batches. */
    struct chunk_queue *chunks;
    /** What is left of the run that the window has just skipped, and its chunk. It precedes the window's bytes. */
    struct tidy_run run;
    struct lender *lender;
};

/** Make the window hold a whole character or line end, unless the text ends first. */
static inline bool parser_look(struct fastx_parser *parser, struct error *error) {
    return window_need(parser->window, 4, error);
}

static inline bool parser_ended(const struct fastx_parser *parser) {
    return parser->window->at == parser->window->end;
}

/* parser.c */

/** Skip what may lie between records: blanks, line ends and comments. Afterwards the window is empty only at the end.
 */
bool parser_skip_filler(struct fastx_parser *parser, struct error *error);

/** Begin the next record, after this one has ended. At the end of the text `in_record` stays false. */
bool parser_next(struct fastx_parser *parser, struct error *error);

/** After parser_look: take a blank or a line end, if that is next. */
bool parser_take_space(struct fastx_parser *parser);

/** Go to the line's end. Append the bytes on the way to `kept`, unless it is NULL, until it has more than `limit`. */
bool parser_rest_of_line(struct fastx_parser *parser, struct buffer *kept, size_t limit, struct error *error);

/** The rest of the line, up to STRAY_LOOKAHEAD bytes. It stays in the window. */
bool parser_peek_line(struct fastx_parser *parser, struct byte_span *rest, struct error *error);

/** With 8 bytes in the window: whether the "--" that grep puts between groups of lines is next, and no more letters. */
bool parser_at_grep_separator(const struct fastx_parser *parser);

/** The error for a zero byte. */
bool parser_refuse_binary(const struct fastx_parser *parser, struct error *error);

/** The error for text on this line that is no sequence. `text` is the part to show. */
bool parser_refuse_text(const struct fastx_parser *parser, struct byte_span text, struct error *error);

/* letters.c */

/** As reader_letters, with `in_record` for *more. Given the batch that owns `letters`, it may lend some. */
bool parser_letters(struct fastx_parser *parser, struct buffer *letters, struct record_batch *borrower, size_t limit,
                    struct error *error);

/* line_checks.c */

/** The next byte of a sequence is neither a letter nor a gap: refuse its line if that is text. */
bool parser_check_line(struct fastx_parser *parser, struct error *error);

/** The same where a line of a sequence ends. */
bool parser_check_line_end(struct fastx_parser *parser, struct error *error);

/** A FASTA record has ended with no letters. */
bool parser_check_empty_record(struct fastx_parser *parser, struct error *error);

/* quality.c */

/** Check and skip a FASTQ record's lines from its '+' on. */
bool parser_quality(struct fastx_parser *parser, struct error *error);

/** The errors for a FASTQ record that a header follows too soon, and for one that the text ends within. */
bool parser_refuse_missing_quality(const struct fastx_parser *parser, struct error *error);
bool parser_refuse_cut_record(const struct fastx_parser *parser, struct error *error);

/* batch.c */

/** Add records until the batch costs `target` or has `count`. */
bool parser_batch(struct fastx_parser *parser, struct record_batch *batch, size_t target, size_t count,
                  struct error *error);

/* tidy_runs.c */

/** Within a sequence: if no letters are left in `run`, and the next are those of a tidy run, take that. */
bool parser_take_letters(struct fastx_parser *parser, struct error *error);

/** Before a record: take a tidy run if its records start here. */
void parser_take_records(struct fastx_parser *parser);

/** Append up to `limit` of the run's letters, on loan if given the batch that owns `letters`. */
bool parser_lend_letters(struct fastx_parser *parser, struct buffer *letters, struct record_batch *borrower,
                         size_t limit, struct error *error);

/** Add the run's records, on loan, until the batch costs `target` or has `count`. */
bool parser_lend_records(struct fastx_parser *parser, struct record_batch *batch, size_t target, size_t count,
                         struct error *error);

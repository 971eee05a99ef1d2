/*
 * From UTF-8 text to records. It takes runs of letters with store/input/fastx/scan.h and thinks about every other byte
 * alone, so no line needs to fit in memory. Its errors name the line, but not the source.
 */
#pragma once

#include "store/input/reader.h"
#include "store/input/stream/chunks.h"
#include "store/input/stream/window.h"

enum layout {
    /** FASTA and FASTQ, in any mixture. */
    LAYOUT_HEADERS,
    /** A sequence on each line. */
    LAYOUT_LINES,
    /** One sequence, on any number of lines. */
    LAYOUT_SEQUENCE,
    /** The same, taken for DNA by its start, which the rest must bear out. */
    LAYOUT_GUESSED_DNA,
    /** Any bytes on each line. */
    LAYOUT_BYTE_LINES,
    /** One record of all the bytes. */
    LAYOUT_WHOLE,
};

struct parser {
    struct window window;
    enum layout layout;
    /** For a query, the most letters in a record; otherwise 0. */
    uint64_t max_length;
    /** Batches get whole records, with their own bytes. */
    bool originals;
    /** Of window.at, from 1. */
    uint64_t line;
    /** Only blanks lie between the line's start and window.at. */
    bool line_start;
    /** Where the first record starts. */
    uint64_t first_line;
    /** The first line on which a header follows letters, or 0. */
    uint64_t joined_line;
    /** How many records have begun. */
    uint64_t count;

    /* The present record. Without headers, its name is the owner's to set. */
    struct record record;
    struct buffer header;
    bool in_record;
    bool is_fastq;
    uint64_t length;

    /** NULL unless the reader is shared. */
    struct chunks *chunks;
    /** What is left of the stretch that the window has just leapt, and its chunk. It precedes the window's bytes. */
    struct stretch adopted;
    struct chunk *lender;
};

/** Skip blanks, line ends and comment lines. Afterwards the window is empty only at the end. */
bool parser_skip_filler(struct parser *parser, struct error *error);

/** Begin the next record, after this one has ended. At the end of the text `in_record` stays false. */
bool parser_next(struct parser *parser, struct error *error);

/** As reader_letters, with `in_record` for *more. Given the batch that owns `letters`, it may lend some. */
bool parser_letters(struct parser *parser, struct buffer *letters, struct record_batch *borrower, size_t limit,
                    struct error *error);

/** Add records until the batch costs `target` or has `count`. */
bool parser_batch(struct parser *parser, struct record_batch *batch, size_t target, size_t count, struct error *error);

/* Shared by the parser's own files. */

/** Make the window hold a whole character or line end, unless the text ends first. */
static inline bool parser_look(struct parser *parser, struct error *error) {
    return window_need(&parser->window, 4, error);
}

static inline bool parser_ended(const struct parser *parser) {
    return parser->window.at == parser->window.end;
}

/** After parser_look: take a blank or a line end, if that is next. */
bool parser_take_space(struct parser *parser);

/** Go to the line's end, and append the bytes on the way to `kept` unless it is NULL. */
bool parser_rest_of_line(struct parser *parser, struct buffer *kept, struct error *error);

/** Within a sequence: adopt a forecast's letters if one has the next, and tell whether any adopted ones are left. */
bool parser_adopt_letters(struct parser *parser);

/**
 * Before a record: adopt a forecast's records if they start here. Otherwise return where in the window the next such
 * records start, or its end, so that the quick path can stop there.
 */
const uint8_t *parser_adopt_records(struct parser *parser);

/** Append up to `limit` adopted letters, on loan if given the batch that owns `letters`. */
bool parser_lend_letters(struct parser *parser, struct buffer *letters, struct record_batch *borrower, size_t limit,
                         struct error *error);

/** Add adopted records, on loan, until the batch reaches its target. */
bool parser_lend_records(struct parser *parser, struct record_batch *batch, size_t target, struct error *error);

/** The error for a zero byte. */
bool parser_refuse_binary(const struct parser *parser, struct error *error);

/** Check and skip a FASTQ record's lines from its '+' on. */
bool parser_quality(struct parser *parser, struct error *error);

/** The error for a FASTQ record that the text ends within. */
bool parser_refuse_cut_record(const struct parser *parser, struct error *error);

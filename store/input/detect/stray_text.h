/*
 * Telling text from sequence within a record: a program's message, an error page, or another format that was appended.
 * A verdict depends only on the bytes around a place, so the fast path and the careful parser always agree.
 */
#pragma once

#include "store/input/detect/lines.h"

enum {
    /** How much of a line is looked at, after the first byte that is not a letter. */
    STRAY_LOOKAHEAD = 192
};

/** The part of a line from WINDOW_HISTORY bytes before `at` to `end`. */
struct byte_span line_around(const uint8_t *at, const uint8_t *end);

/**
 * Whether line_around(at, end) is text rather than sequence. `dna` says that the sequences should be DNA, so that after
 * a line of bases a word needs only a letter that is no IUPAC code to stand out.
 */
bool is_stray_text(const uint8_t *at, const uint8_t *end, bool dna);

/** The slow half of line_end_is_sequence. */
bool odd_line_end_is_sequence(const uint8_t *end, bool dna);

/**
 * False if the line that ends here ends in text. This finds a message of one word, such as "Killed", in which no byte
 * stops a scan for letters. It looks at the WINDOW_HISTORY bytes before `end`, and mostly at just 16.
 */
static inline bool line_end_is_sequence(const uint8_t *end, bool dna) {
    typedef int8_t bytes16 __attribute__((vector_size(16)));
    uint64_t halves[2];
    memcpy(halves, end - sizeof halves, sizeof halves);
    /* Capitals, or the few signs among them in ASCII. */
    const uint64_t ones = UINT64_MAX / 255;
    if (__builtin_expect((((halves[0] ^ ones * 0x40) | (halves[1] ^ ones * 0x40)) & ones * 0xe0) == 0, 1)) {
        return true;
    }
    bytes16 tail;
    memcpy(&tail, end - sizeof tail, sizeof tail);
    tail |= 0x20;
    bytes16 bases = ((tail | 2) == 'c') | (tail == 'g') | (tail == 't') | (tail == 'n');
    memcpy(halves, &bases, sizeof halves);
    return (halves[0] & halves[1]) == UINT64_MAX || odd_line_end_is_sequence(end, dna);
}

/** Whether a record's first line is in SOLiD's colour space: a base, and then the digits 0 to 3. */
bool is_colour_space(struct byte_span line);

/** Whether a record's first line is of a QUAL file: numbers that do not rise as a ruler's do. */
bool is_quality_numbers(struct byte_span line);

/** Whether a header has a word that must be a sequence. */
bool header_has_sequence(const char *name, const char *description);

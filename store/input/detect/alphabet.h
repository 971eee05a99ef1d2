/* Telling a text's alphabet by its first bytes. */
#pragma once

#include "core/base/alphabet.h"
#include "store/input/detect/lines.h"

struct alphabet_guess {
    enum {
        /** Nothing but white space. */
        CONTENT_BLANK,
        /** FASTA or FASTQ. */
        CONTENT_RECORDS,
        /** Nothing but A, C, G, T, U, N and white space. */
        CONTENT_PLAIN_DNA,
        /** FASTA or FASTQ under a title. */
        CONTENT_TITLED,
        CONTENT_OTHER,
    } content;
    enum alphabet alphabet;
    /** There were enough letters that the alphabet is no accident. */
    bool sure;
    /** More of the file could well change the guess. */
    bool wants_more;
    /** For CONTENT_TITLED. */
    uint64_t title_line;
    uint64_t header_line;
};

/** The text is UTF-8, and may end anywhere. */
struct alphabet_guess guess_alphabet(struct byte_span text);

bool refuse_title(uint64_t title_line, uint64_t header_line, struct error *error);

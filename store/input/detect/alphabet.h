/* Telling a text's alphabet by its first bytes. */
#pragma once

#include "core/alphabet.h"
#include "store/input/detect/sample.h"

struct verdict {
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
    /** More of the file could well change the verdict. */
    bool wants_more;
    /** For CONTENT_TITLED. */
    uint64_t title_line;
    uint64_t header_line;
};

/** The text is UTF-8, and may end anywhere. */
struct verdict sniff(struct span text);

bool sniff_refuse_title(uint64_t title_line, uint64_t header_line, struct error *error);

static inline bool is_letter(uint8_t byte) {
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

static inline bool is_plain_base(uint8_t byte) {
    return alphabet_code(ALPHABET_DNA, byte) != BREAK || (byte | 0x20) == 'n';
}

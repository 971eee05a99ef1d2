/*
 * A letter is a byte as the user wrote it. A letter that can match has a code, which counts from 0; every other letter
 * has the code BREAK, which also ends each segment of a text (core/text/text.h).
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** The values are stored in index files. */
enum alphabet {
    ALPHABET_DNA,
    ALPHABET_PROTEIN,
    ALPHABET_BYTES,
    ALPHABET_COUNT,
};

enum {
    BREAK = 256
};

const char *alphabet_name(enum alphabet alphabet);

/** False if no alphabet has this name. */
bool alphabet_parse(const char *name, enum alphabet *alphabet);

/** The number of codes: 4, 22 or 256. */
unsigned alphabet_size(enum alphabet alphabet);

/** The bits that a code takes: 2, 5 or 8. */
unsigned alphabet_bits(enum alphabet alphabet);

/** Each code plus one, so that the letters left out are zero. Use alphabet_code. */
extern const uint8_t alphabet_ranks[ALPHABET_BYTES][256];

/** A letter's code, or BREAK. In DNA, A C G T are 0 1 2 3, so a complement is 3 - code. */
static inline unsigned alphabet_code(enum alphabet alphabet, uint8_t letter) {
    if (alphabet == ALPHABET_BYTES) {
        return letter;
    }
    unsigned rank = alphabet_ranks[alphabet][letter];
    return rank ? rank - 1 : BREAK;
}

/** The letter for a code, in upper case for dna and protein. Any other value gives the letter for "unknown". */
uint8_t alphabet_letter(enum alphabet alphabet, unsigned code);

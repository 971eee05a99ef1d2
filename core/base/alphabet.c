#include "core/base/alphabet.h"

#include <string.h>

static const struct {
    const char *name;
    unsigned size;
    unsigned bits;
    /* The letter of each code, then the one for "unknown". */
    const char *letters;
} alphabets[ALPHABET_COUNT] = {
    [ALPHABET_DNA] = {"dna", 4, 2, "ACGTN"},
    [ALPHABET_PROTEIN] = {"protein", 22, 5, "ACDEFGHIKLMNOPQRSTUVWYX"},
    [ALPHABET_BYTES] = {"bytes", 256, 8, NULL},
};

#define RANK(letter, code) [letter] = (code) + 1, [(letter) | 0x20] = (code) + 1

const uint8_t alphabet_ranks[ALPHABET_BYTES][256] = {
    [ALPHABET_DNA] = {RANK('A', 0), RANK('C', 1), RANK('G', 2), RANK('T', 3), RANK('U', 3)},
    [ALPHABET_PROTEIN] = {RANK('A', 0),  RANK('C', 1),  RANK('D', 2),  RANK('E', 3),  RANK('F', 4),  RANK('G', 5),
                          RANK('H', 6),  RANK('I', 7),  RANK('K', 8),  RANK('L', 9),  RANK('M', 10), RANK('N', 11),
                          RANK('O', 12), RANK('P', 13), RANK('Q', 14), RANK('R', 15), RANK('S', 16), RANK('T', 17),
                          RANK('U', 18), RANK('V', 19), RANK('W', 20), RANK('Y', 21)},
};

const char *alphabet_name(enum alphabet alphabet) {
    return alphabets[alphabet].name;
}

bool alphabet_parse(const char *name, enum alphabet *alphabet) {
    for (int i = 0; i < ALPHABET_COUNT; i++) {
        if (strcmp(name, alphabets[i].name) == 0) {
            *alphabet = i;
            return true;
        }
    }
    return false;
}

unsigned alphabet_size(enum alphabet alphabet) {
    return alphabets[alphabet].size;
}

unsigned alphabet_bits(enum alphabet alphabet) {
    return alphabets[alphabet].bits;
}

uint8_t alphabet_letter(enum alphabet alphabet, unsigned code) {
    if (alphabet == ALPHABET_BYTES) {
        return code;
    }
    unsigned size = alphabets[alphabet].size;
    return alphabets[alphabet].letters[code < size ? code : size];
}

/* Letters in bulk: checking and packing them, with vector instructions where `level` allows. */
#pragma once

#include "core/base/alphabet.h"
#include "core/base/cpu.h"

/** How many of the letters, from the first on, can match. */
size_t letters_span(enum cpu_level level, enum alphabet alphabet, const uint8_t *letters, size_t count);

/**
 * Write the codes to out, alphabet_bits each, from the lowest bit up. A letter that cannot match gets any code.
 * Up to 8 bytes after the last code may be overwritten.
 */
void letters_pack(enum cpu_level level, enum alphabet alphabet, const uint8_t *letters, size_t count, uint8_t *out);

/** Write the reverse complement of `size` bytes of packed DNA, a multiple of 32, to out. */
void letters_mirror(enum cpu_level level, const uint8_t *packed, size_t size, uint8_t *out);

/** How many of the letters, from the first on, can match. Vectorised. */
size_t alphabet_span(enum alphabet alphabet, const uint8_t *letters, size_t count);

/** How many of the letters, from the first on, cannot match. A run of one letter, such as N, is passed by the word. */
size_t alphabet_gap(enum alphabet alphabet, const uint8_t *letters, size_t count);

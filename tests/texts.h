/* Seeded texts of the kinds that break string algorithms, and patterns to go with them. */
#pragma once

#include "core/engines/build.h"
#include "tests/oracle.h"

enum text_kind {
    TEXT_RANDOM,
    TEXT_PERIODIC,
    TEXT_FIBONACCI,
    TEXT_THUE_MORSE,
    /** Copies of one sequence, with substitutions and indels. */
    TEXT_MUTATED,
    TEXT_KINDS,
};

/** Fill letters[0, length), with letters that can all match. */
void text_generate(uint64_t *seed, enum text_kind kind, enum alphabet alphabet, uint8_t *letters, size_t length);

/** Fill the pattern with stretches of the text, some reverse-complemented or in lower case, and a few other letters. */
void pattern_generate(uint64_t *seed, enum alphabet alphabet, struct string text, uint8_t *pattern, size_t length);

/** Feed records to a builder, with a break at each letter that cannot match. Fails the test on an error. */
void builder_feed(struct builder *builder, enum alphabet alphabet, const struct string *records, size_t count);

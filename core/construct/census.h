/* Foretells the size of a text's prefix-free parse while the text streams by, in a fixed 320 KiB. */
#pragma once

#include "core/alphabet.h"
#include "core/error.h"

/** Level i is the parse whose triggers are about CENSUS_LEAST_SPACING << i symbols apart. */
enum {
    CENSUS_LEVELS = 4,
    CENSUS_LEAST_SPACING = 32,
};

/** All strands are counted, as core/construct/abridged.h leaves them. */
struct forecast {
    /** The length of the parse: exact, unless there are stretches to abridge. */
    uint64_t phrases;
    /** The different phrases, and the symbols in them: from a sample, with a standard error of about 3%. */
    uint64_t distinct;
    uint64_t symbols;
    /** The length of the phrase around one of those symbols, on average. */
    uint64_t typical;
};

struct census;

struct census *census_new(enum alphabet alphabet, bool both_strands, struct error *error);

void census_free(struct census *census);

/** Add letters of the forward strand, all of which can match. How they are divided among calls changes nothing. */
void census_append(struct census *census, const uint8_t *letters, size_t count);

/** End the segment under way. Does nothing if it is empty. */
void census_break(struct census *census);

/** Whether the text seems to have stretches to abridge. The forecasts count on their being abridged if so. */
bool census_saw_stretches(const struct census *census);

/** The parse at that level, were the text to end here. O(1). */
struct forecast census_forecast(const struct census *census, unsigned level);

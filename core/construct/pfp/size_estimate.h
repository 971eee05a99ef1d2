/* Foretells the size of a text's prefix-free parse while the text streams by, in a fixed 320 KiB. */
#pragma once

#include "core/base/alphabet.h"
#include "core/base/error.h"

/** Level i is the parse whose triggers are about SIZE_ESTIMATOR_LEAST_SPACING << i symbols apart. */
enum {
    SIZE_ESTIMATOR_LEVELS = 4,
    SIZE_ESTIMATOR_LEAST_SPACING = 32,
};

/** All strands are counted, as core/construct/pfp/abridged.h leaves them. */
struct size_estimate {
    /** The length of the parse: exact, unless there are stretches to abridge. */
    uint64_t phrases;
    /** The different phrases, and the symbols in them: from a sample, with a standard error of about 3%. */
    uint64_t distinct;
    uint64_t symbols;
    /** The length of the phrase around one of those symbols, on average. */
    uint64_t typical;
};

struct size_estimator;

struct size_estimator *size_estimator_new(enum alphabet alphabet, bool both_strands, struct error *error);

void size_estimator_free(struct size_estimator *size_estimator);

/** Add letters of the forward strand, all of which can match. How they are divided among calls changes nothing. */
void size_estimator_append(struct size_estimator *size_estimator, const uint8_t *letters, size_t count);

/** End the segment under way. Does nothing if it is empty. */
void size_estimator_break(struct size_estimator *size_estimator);

/** Whether the text seems to have stretches to abridge. The estimates count on their being abridged if so. */
bool size_estimator_saw_stretches(const struct size_estimator *size_estimator);

/** The parse at that level, were the text to end here. O(1). */
struct size_estimate size_estimator_predict(const struct size_estimator *size_estimator, unsigned level);

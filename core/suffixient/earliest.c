#include "core/suffixient/earliest.h"

#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "core/text/rlz.h"

#include <stdlib.h>

/* A stretch of the reference, from `source` up to the next one's, and where the text first had it. */
struct first_copy {
    uint64_t source;
    uint64_t position;
};

static bool add_copy(struct earliest *earliest, uint64_t source, uint64_t position, struct error *error) {
    if (!array_reserve(earliest->copies, earliest->capacity, earliest->count + 1, error)) {
        return false;
    }
    earliest->copies[earliest->count++] = (struct first_copy){source, position};
    return true;
}

/* The phrases that made the reference are those that reach past all before them. */
bool earliest_init(struct earliest *earliest, const struct text *text, struct error *error) {
    *earliest = (struct earliest){.text = text};
    const struct rlz *rlz = text->rlz;
    uint64_t reached = 0;
    for (uint64_t i = 0; i < rlz->copies.count; i++) {
        struct rlz_phrase phrase = rlz_phrase(rlz, rlz->reference.width, i);
        if (phrase.source + phrase.copied > reached) {
            reached = phrase.source + phrase.copied;
            if (!add_copy(earliest, phrase.source, phrase.start, error)) {
                return false;
            }
        }
    }
    return add_copy(earliest, reached, 0, error);
}

void earliest_free(struct earliest *earliest) {
    free(earliest->copies);
}

uint64_t earliest_sample(const struct earliest *earliest, struct extension string) {
    const struct rlz *rlz = earliest->text->rlz;
    uint64_t mirror = 2 * earliest->text->shape.length - 2;
    uint64_t length = string.length;
    bool reverse = string.sample >= earliest->text->shape.length;
    uint64_t from = reverse ? mirror - string.sample : string.sample + 1 - length;
    if (length == EXTENSION_TOO_LONG || from >= earliest->text->shape.length) {
        return string.sample;
    }
    struct rlz_phrase phrase = rlz_phrase(rlz, rlz->reference.width, rlz_locate(rlz, from));
    if (from + length > phrase.start + phrase.copied) {
        return string.sample;
    }
    uint64_t source = phrase.source + from - phrase.start;
    const struct first_copy *copy = earliest->copies;
    for (size_t count = earliest->count - 1; count > 1; count -= count / 2) {
        copy += copy[count / 2].source <= source ? count / 2 : 0;
    }
    if (source + length > copy[1].source) {
        return string.sample;
    }
    from = copy->position + source - copy->source;
    return reverse ? mirror - from : from + length - 1;
}

uint64_t earliest_estimate(const struct text *text) {
    return min_u64(text->novelty.phrases, text->novelty.novel_symbols) * sizeof(struct first_copy);
}

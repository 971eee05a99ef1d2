/*
 * A phrase is known by two sums over its windows' hashes, plain and weighted by place, which come from running totals
 * at no cost for each level. The different phrases are sampled by that fingerprint, with a chance in proportion to
 * their length, so one huge phrase is never missed. Whenever the sample fills up, the chances are halved.
 */
#include "core/construct/pfp/size_estimate.h"

#include "core/base/cpu.h"
#include "core/base/minmax.h"
#include "core/construct/pfp/periods.h"
#include "core/construct/pfp/window.h"

#include <stdlib.h>
#include <string.h>

enum {
    SLOTS = 4096,
    MOST_SAMPLES = SLOTS / 4 * 3,
    KEPT_PERIODS = ABRIDGED_KEPT / ABRIDGED_PERIOD,
};

/** A length of 0 marks a free slot. */
struct phrase_sample {
    uint64_t fingerprint;
    uint64_t length;
};

/** Running totals within a segment. */
struct sums {
    uint64_t windows;
    uint64_t plain;
    uint64_t weighted;
    /** Symbols deep in stretches, which are not cut and do not count towards a phrase's length. */
    uint64_t skipped;
};

/** A segment is hashed a period at a time, to notice stretches. */
struct periods {
    /** The totals before the period under way. */
    struct sums start;
    /** Of the last whole period, and how many in a row have equalled the one before. */
    uint64_t hash;
    uint64_t repeats;
};

struct level {
    /** The totals before the first window of the phrase under way. */
    struct sums start;
    /** Whether that phrase starts with a BREAK. */
    bool after_break;
    /** Phrases this long are always sampled: a power of two. */
    uint64_t sure_length;
    unsigned sample_count;
    /** For the forward strand. */
    struct size_estimate predicted;
    /** The sum of the different phrases' squared lengths. */
    double squares;
    struct phrase_sample samples[SLOTS];
};

struct size_estimator {
    enum alphabet alphabet;
    bool both_strands;
    struct rolling_window window;
    struct sums sums;
    struct periods periods;
    /** In all segments. */
    uint64_t stretches;
    uint64_t skipped;
    struct level levels[SIZE_ESTIMATOR_LEVELS];
    struct phrase_sample spare[SLOTS];
};

struct size_estimator *size_estimator_new(enum alphabet alphabet, bool both_strands, struct error *error) {
    struct size_estimator *size_estimator = calloc(1, sizeof *size_estimator);
    if (!size_estimator) {
        error_out_of_memory(error);
        return NULL;
    }
    size_estimator->alphabet = alphabet;
    size_estimator->both_strands = both_strands;
    for (unsigned i = 0; i < SIZE_ESTIMATOR_LEVELS; i++) {
        size_estimator->levels[i].after_break = true;
        size_estimator->levels[i].sure_length = 1;
    }
    return size_estimator;
}

void size_estimator_free(struct size_estimator *size_estimator) {
    free(size_estimator);
}

static uint64_t mix(uint64_t value) {
    value = (value ^ value >> 32) * UINT64_C(0xd6e8feb86659fd93);
    value = (value ^ value >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return value ^ value >> 32;
}

static void offer(struct level *level, struct phrase_sample sample) {
    if ((sample.fingerprint / SLOTS & (level->sure_length - 1)) >= sample.length) {
        return;
    }
    size_t slot = sample.fingerprint % SLOTS;
    for (; level->samples[slot].length; slot = (slot + 1) % SLOTS) {
        if (level->samples[slot].fingerprint == sample.fingerprint) {
            return;
        }
    }
    level->samples[slot] = sample;
    level->sample_count++;
    uint64_t stands_for = max_u64(sample.length, level->sure_length);
    level->predicted.symbols += stands_for;
    level->squares += (double)stands_for * (double)sample.length;
    level->predicted.distinct += (stands_for + sample.length / 2) / sample.length;
}

static void thin(struct level *level, struct phrase_sample *spare) {
    memcpy(spare, level->samples, sizeof level->samples);
    memset(level->samples, 0, sizeof level->samples);
    level->sure_length *= 2;
    level->sample_count = 0;
    level->predicted.symbols = level->predicted.distinct = 0;
    level->squares = 0;
    for (size_t slot = 0; slot < SLOTS; slot++) {
        offer(level, spare[slot]);
    }
}

static bool is_skipping(const struct size_estimator *size_estimator) {
    return size_estimator->periods.repeats >= KEPT_PERIODS;
}

/** The symbols of the phrase under way, so far. */
static uint64_t open_length(const struct size_estimator *size_estimator, const struct level *level) {
    return size_estimator->window.seen - level->start.windows + level->after_break -
           (size_estimator->sums.skipped - level->start.skipped);
}

static void end_phrase(struct size_estimator *size_estimator, struct level *level, bool at_break) {
    uint64_t windows = size_estimator->sums.windows - level->start.windows;
    uint64_t plain = size_estimator->sums.plain - level->start.plain;
    uint64_t weighted = size_estimator->sums.weighted - level->start.weighted - windows * level->start.plain;
    if (size_estimator->both_strands) {
        /* The reverse complement has the same hashes in the opposite order. */
        weighted = min_u64(weighted, (windows + 1) * plain - weighted);
    }
    uint64_t length = open_length(size_estimator, level) + at_break;
    uint64_t content = windows ? weighted : size_estimator->window.newest_low;
    offer(level, (struct phrase_sample){mix(mix(content) + length), length});
    while (level->sample_count > MOST_SAMPLES) {
        thin(level, size_estimator->spare);
    }
    level->predicted.phrases++;
    level->after_break = at_break;
}

static void cut(struct size_estimator *size_estimator, uint64_t hash) {
    const struct sums *sums = &size_estimator->sums;
    for (unsigned i = 0; i < SIZE_ESTIMATOR_LEVELS && hash <= window_threshold(SIZE_ESTIMATOR_LEAST_SPACING) >> i;
         i++) {
        end_phrase(size_estimator, &size_estimator->levels[i], false);
        size_estimator->levels[i].start =
            (struct sums){sums->windows - 1, sums->plain - hash, sums->weighted - sums->plain, sums->skipped};
    }
}

/** Inlined, so that each alphabet gets a loop with constant shifts. */
ALWAYS_INLINE void scan(struct size_estimator *size_estimator, enum alphabet alphabet, const uint8_t *letters,
                        size_t count) {
    const struct window_shape shape = window_shape_for(alphabet);
    uint64_t threshold = is_skipping(size_estimator) ? 0 : window_threshold(SIZE_ESTIMATOR_LEAST_SPACING);
    struct rolling_window window = size_estimator->window;
    struct sums sums = size_estimator->sums;
    size_t i = 0;
    for (; i < count && window.seen + 1 < shape.width; i++) {
        window_push(&window, shape, alphabet_code(alphabet, letters[i]));
    }
    for (; i < count; i++) {
        uint64_t hash = window_push(&window, shape, alphabet_code(alphabet, letters[i]));
        sums.windows++;
        sums.plain += hash;
        sums.weighted += sums.plain;
        if (window_is_trigger(&window, shape, hash, threshold)) {
            size_estimator->window = window;
            size_estimator->sums = sums;
            cut(size_estimator, hash);
        }
    }
    size_estimator->window = window;
    size_estimator->sums = sums;
}

static void end_period(struct size_estimator *size_estimator) {
    struct periods *periods = &size_estimator->periods;
    uint64_t hash =
        size_estimator->sums.weighted - periods->start.weighted - (uint64_t)ABRIDGED_PERIOD * periods->start.plain;
    periods->repeats = hash == periods->hash ? periods->repeats + 1 : 0;
    periods->hash = hash;
    periods->start = size_estimator->sums;
    size_estimator->stretches += periods->repeats == KEPT_PERIODS;
}

void size_estimator_append(struct size_estimator *size_estimator, const uint8_t *letters, size_t count) {
    while (count) {
        size_t size = min_u64(count, ABRIDGED_PERIOD - size_estimator->window.seen % ABRIDGED_PERIOD);
        if (size_estimator->alphabet == ALPHABET_DNA) {
            scan(size_estimator, ALPHABET_DNA, letters, size);
        } else {
            scan(size_estimator, size_estimator->alphabet, letters, size);
        }
        if (is_skipping(size_estimator)) {
            size_estimator->sums.skipped += size;
            size_estimator->skipped += size;
        }
        if (size_estimator->window.seen % ABRIDGED_PERIOD == 0) {
            end_period(size_estimator);
        }
        letters += size;
        count -= size;
    }
}

void size_estimator_break(struct size_estimator *size_estimator) {
    if (!size_estimator->window.seen) {
        return;
    }
    for (unsigned i = 0; i < SIZE_ESTIMATOR_LEVELS; i++) {
        end_phrase(size_estimator, &size_estimator->levels[i], true);
        size_estimator->levels[i].start = (struct sums){0};
    }
    size_estimator->window = (struct rolling_window){0};
    size_estimator->sums = (struct sums){0};
    size_estimator->periods = (struct periods){0};
}

bool size_estimator_saw_stretches(const struct size_estimator *size_estimator) {
    return size_estimator->stretches;
}

struct size_estimate size_estimator_predict(const struct size_estimator *size_estimator, unsigned level) {
    const struct level *known = &size_estimator->levels[level];
    bool open = size_estimator->window.seen;
    /* Each stretch may have a length of its own, and all that is left of them may end up in one phrase. */
    uint64_t stretches = min_u64(size_estimator->stretches, UINT64_C(1) << 24);
    uint64_t unsampled = (open ? open_length(size_estimator, known) + 1 : 0) +
                         min_u64(size_estimator->skipped, stretches * stretches * ABRIDGED_STEP);
    uint64_t symbols = known->predicted.symbols + unsampled;
    unsigned strands = 1 + size_estimator->both_strands;
    return (struct size_estimate){
        .phrases = (known->predicted.phrases + open) * strands,
        .distinct = (known->predicted.distinct + open) * strands,
        .symbols = symbols * strands,
        .typical = (uint64_t)((known->squares + (double)unsampled * (double)unsampled) / (double)max_u64(symbols, 1)),
    };
}

/*
 * A phrase is known by two sums over its windows' hashes, plain and weighted by place, which come from running totals
 * at no cost for each level. The different phrases are sampled by that fingerprint, with a chance in proportion to
 * their length, so one huge phrase is never missed. Whenever the sample fills up, the chances are halved.
 */
#include "core/construct/census.h"

#include "core/construct/abridged.h"
#include "core/construct/window.h"
#include "core/cpu.h"
#include "core/minmax.h"

#include <stdlib.h>
#include <string.h>

enum {
    SLOTS = 4096,
    MOST_SAMPLES = SLOTS / 4 * 3,
    KEPT_PERIODS = ABRIDGED_KEPT / ABRIDGED_PERIOD,
};

/** A length of 0 marks a free slot. */
struct sample {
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
    struct forecast forecast;
    /** The sum of the different phrases' squared lengths. */
    double squares;
    struct sample samples[SLOTS];
};

struct census {
    enum alphabet alphabet;
    bool both_strands;
    struct window window;
    struct sums sums;
    struct periods periods;
    /** In all segments. */
    uint64_t stretches;
    uint64_t skipped;
    struct level levels[CENSUS_LEVELS];
    struct sample spare[SLOTS];
};

struct census *census_new(enum alphabet alphabet, bool both_strands, struct error *error) {
    struct census *census = calloc(1, sizeof *census);
    if (!census) {
        error_out_of_memory(error);
        return NULL;
    }
    census->alphabet = alphabet;
    census->both_strands = both_strands;
    for (unsigned i = 0; i < CENSUS_LEVELS; i++) {
        census->levels[i].after_break = true;
        census->levels[i].sure_length = 1;
    }
    return census;
}

void census_free(struct census *census) {
    free(census);
}

static uint64_t mix(uint64_t value) {
    value = (value ^ value >> 32) * UINT64_C(0xd6e8feb86659fd93);
    value = (value ^ value >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return value ^ value >> 32;
}

static void offer(struct level *level, struct sample sample) {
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
    level->forecast.symbols += stands_for;
    level->squares += (double)stands_for * (double)sample.length;
    level->forecast.distinct += (stands_for + sample.length / 2) / sample.length;
}

static void thin(struct level *level, struct sample *spare) {
    memcpy(spare, level->samples, sizeof level->samples);
    memset(level->samples, 0, sizeof level->samples);
    level->sure_length *= 2;
    level->sample_count = 0;
    level->forecast.symbols = level->forecast.distinct = 0;
    level->squares = 0;
    for (size_t slot = 0; slot < SLOTS; slot++) {
        offer(level, spare[slot]);
    }
}

static bool is_skipping(const struct census *census) {
    return census->periods.repeats >= KEPT_PERIODS;
}

/** The symbols of the phrase under way, so far. */
static uint64_t open_length(const struct census *census, const struct level *level) {
    return census->window.seen - level->start.windows + level->after_break -
           (census->sums.skipped - level->start.skipped);
}

static void end_phrase(struct census *census, struct level *level, bool at_break) {
    uint64_t windows = census->sums.windows - level->start.windows;
    uint64_t plain = census->sums.plain - level->start.plain;
    uint64_t weighted = census->sums.weighted - level->start.weighted - windows * level->start.plain;
    if (census->both_strands) {
        /* The reverse complement has the same hashes in the opposite order. */
        weighted = min_u64(weighted, (windows + 1) * plain - weighted);
    }
    uint64_t length = open_length(census, level) + at_break;
    uint64_t content = windows ? weighted : census->window.newest_low;
    offer(level, (struct sample){mix(mix(content) + length), length});
    while (level->sample_count > MOST_SAMPLES) {
        thin(level, census->spare);
    }
    level->forecast.phrases++;
    level->after_break = at_break;
}

static void cut(struct census *census, uint64_t hash) {
    const struct sums *sums = &census->sums;
    for (unsigned i = 0; i < CENSUS_LEVELS && hash <= window_threshold(CENSUS_LEAST_SPACING) >> i; i++) {
        end_phrase(census, &census->levels[i], false);
        census->levels[i].start =
            (struct sums){sums->windows - 1, sums->plain - hash, sums->weighted - sums->plain, sums->skipped};
    }
}

/** Inlined, so that each alphabet gets a loop with constant shifts. */
ALWAYS_INLINE void scan(struct census *census, enum alphabet alphabet, const uint8_t *letters, size_t count) {
    const struct window_shape shape = window_shape_for(alphabet);
    uint64_t threshold = is_skipping(census) ? 0 : window_threshold(CENSUS_LEAST_SPACING);
    struct window window = census->window;
    struct sums sums = census->sums;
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
            census->window = window;
            census->sums = sums;
            cut(census, hash);
        }
    }
    census->window = window;
    census->sums = sums;
}

static void end_period(struct census *census) {
    struct periods *periods = &census->periods;
    uint64_t hash = census->sums.weighted - periods->start.weighted - (uint64_t)ABRIDGED_PERIOD * periods->start.plain;
    periods->repeats = hash == periods->hash ? periods->repeats + 1 : 0;
    periods->hash = hash;
    periods->start = census->sums;
    census->stretches += periods->repeats == KEPT_PERIODS;
}

void census_append(struct census *census, const uint8_t *letters, size_t count) {
    while (count) {
        size_t size = min_u64(count, ABRIDGED_PERIOD - census->window.seen % ABRIDGED_PERIOD);
        if (census->alphabet == ALPHABET_DNA) {
            scan(census, ALPHABET_DNA, letters, size);
        } else {
            scan(census, census->alphabet, letters, size);
        }
        if (is_skipping(census)) {
            census->sums.skipped += size;
            census->skipped += size;
        }
        if (census->window.seen % ABRIDGED_PERIOD == 0) {
            end_period(census);
        }
        letters += size;
        count -= size;
    }
}

void census_break(struct census *census) {
    if (!census->window.seen) {
        return;
    }
    for (unsigned i = 0; i < CENSUS_LEVELS; i++) {
        end_phrase(census, &census->levels[i], true);
        census->levels[i].start = (struct sums){0};
    }
    census->window = (struct window){0};
    census->sums = (struct sums){0};
    census->periods = (struct periods){0};
}

bool census_saw_stretches(const struct census *census) {
    return census->stretches;
}

struct forecast census_forecast(const struct census *census, unsigned level) {
    const struct level *known = &census->levels[level];
    bool open = census->window.seen;
    /* Each stretch may have a length of its own, and all that is left of them may end up in one phrase. */
    uint64_t stretches = min_u64(census->stretches, UINT64_C(1) << 24);
    uint64_t unsampled =
        (open ? open_length(census, known) + 1 : 0) + min_u64(census->skipped, stretches * stretches * ABRIDGED_STEP);
    uint64_t symbols = known->forecast.symbols + unsampled;
    unsigned strands = 1 + census->both_strands;
    return (struct forecast){
        .phrases = (known->forecast.phrases + open) * strands,
        .distinct = (known->forecast.distinct + open) * strands,
        .symbols = symbols * strands,
        .typical = (uint64_t)((known->squares + (double)unsampled * (double)unsampled) / (double)max_u64(symbols, 1)),
    };
}

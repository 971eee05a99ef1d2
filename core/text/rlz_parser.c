/*
 * The parser is either copying from the reference or adding novel symbols to it. A copy that meets a difference goes on
 * along the same diagonal if the next symbols mostly agree. Otherwise the parser adds symbols until a seed, a sampled
 * hash of the next few, leads to a place that agrees as well.
 *
 * It asks for a long agreement, longer than would pay for one phrase, because a repeat that splits the first genome
 * also splits every later genome that copies it.
 */
#include "core/text/rlz_parser.h"

#include "core/base/buffer.h"
#include "core/base/minmax.h"

#include <stdlib.h>

enum {
    WINDOW = 1 << 16,
    /* A place agrees if it differs in at most MOST_DIFFERENCES of the next TRIAL_SEEDS seed lengths. */
    TRIAL_SEEDS = 4,
    MOST_DIFFERENCES = 4,
    LOOKAHEAD = 32 * TRIAL_SEEDS,
    /* One seed in 1 << SAMPLE_BITS is sampled by its content, and one in SAMPLE_STRIDE by its place, for short periods.
     */
    SAMPLE_BITS = 4,
    SAMPLE_STRIDE = 64,
    SYMBOLS_PER_SLOT = 8,
    FIRST_TABLE_BITS = 8,
};

struct rlz_parser {
    enum alphabet alphabet;
    unsigned seed_length;
    struct buffer reference;
    struct rlz_phrase *phrases;
    size_t phrase_count;
    size_t phrase_capacity;
    uint64_t segments;
    uint64_t segment_start;

    /* Where in the reference each seed was seen, plus one. An entry is only a hint. */
    uint64_t *table;
    unsigned table_bits;

    /* The phrase under way. Unless `copying`, its source is the reference's tail, which grows with it. */
    struct rlz_phrase open;
    bool copying;

    /* Codes that wait to be parsed are window[at, size). */
    size_t at;
    size_t size;
    uint8_t window[WINDOW];
};

struct rlz_parser *rlz_parser_new(enum alphabet alphabet, struct error *error) {
    struct rlz_parser *parser = malloc(sizeof *parser);
    uint64_t *table = calloc(1 << FIRST_TABLE_BITS, sizeof *table);
    if (!parser || !table) {
        free(parser);
        free(table);
        error_out_of_memory(error);
        return NULL;
    }
    memset(parser, 0, offsetof(struct rlz_parser, window));
    parser->alphabet = alphabet;
    parser->seed_length = alphabet == ALPHABET_DNA ? 32 : 16;
    parser->table = table;
    parser->table_bits = FIRST_TABLE_BITS;
    return parser;
}

void rlz_parser_free(struct rlz_parser *parser) {
    if (parser) {
        buffer_free(&parser->reference);
        free(parser->phrases);
        free(parser->table);
        free(parser);
    }
}

/* A code's part in the seed has been shifted out after seed_length more. */
static uint64_t seed_roll(uint64_t seed, unsigned shift, uint8_t code) {
    return (seed << shift) + code * 0x9e3779b97f4a7c15U;
}

/* The table's slot for the seed at a place in the reference, or NULL if it is not sampled. */
static uint64_t *seed_slot(const struct rlz_parser *parser, uint64_t seed, uint64_t place) {
    uint64_t hash = (seed ^ seed >> 31) * 0xd6e8feb86659fd93U;
    bool sampled = hash >> (64 - SAMPLE_BITS) == 0 || place % SAMPLE_STRIDE == 0;
    return sampled ? &parser->table[hash << SAMPLE_BITS >> (64 - parser->table_bits)] : NULL;
}

static bool table_reserve(struct rlz_parser *parser, uint64_t symbols, struct error *error) {
    unsigned bits = bits_for(symbols / SYMBOLS_PER_SLOT);
    if (bits <= parser->table_bits) {
        return true;
    }
    uint64_t *table = calloc(UINT64_C(1) << bits, sizeof *table);
    if (!table) {
        return error_memory(error);
    }
    free(parser->table);
    parser->table = table;
    parser->table_bits = bits;
    uint64_t seed = 0;
    unsigned shift = 64 / parser->seed_length;
    for (uint64_t end = 1; end <= parser->reference.size; end++) {
        seed = seed_roll(seed, shift, parser->reference.data[end - 1]);
        uint64_t *slot = end >= parser->seed_length ? seed_slot(parser, seed, end - parser->seed_length) : NULL;
        if (slot) {
            *slot = end - parser->seed_length + 1;
        }
    }
    return true;
}

/* How many of the waiting codes, up to `most`, the reference has from `source` on. */
static size_t shared(const struct rlz_parser *parser, uint64_t source, size_t most) {
    most = min_u64(min_u64(most, parser->size - parser->at), parser->reference.size - source);
    const uint8_t *ours = parser->window + parser->at;
    const uint8_t *theirs = parser->reference.data + source;
    size_t count = 0;
    while (count + 8 <= most && memcmp(ours + count, theirs + count, 8) == 0) {
        count += 8;
    }
    while (count < most && ours[count] == theirs[count]) {
        count++;
    }
    return count;
}

static size_t trial_length(const struct rlz_parser *parser) {
    return min_u64(TRIAL_SEEDS * parser->seed_length, parser->size - parser->at);
}

static bool agrees(const struct rlz_parser *parser, uint64_t source) {
    size_t length = trial_length(parser);
    if (source + length >= parser->reference.size) {
        return false;
    }
    unsigned differences = 0;
    for (size_t i = 0; i < length; i++) {
        differences += parser->window[parser->at + i] != parser->reference.data[source + i];
    }
    return differences <= MOST_DIFFERENCES;
}

/* End the open phrase with a symbol of its own, and open a novel one. */
static bool close_phrase(struct rlz_parser *parser, unsigned symbol, struct error *error) {
    if (!array_reserve(parser->phrases, parser->phrase_capacity, parser->phrase_count + 1, error)) {
        return false;
    }
    parser->open.symbol = symbol;
    parser->phrases[parser->phrase_count++] = parser->open;
    parser->open =
        (struct rlz_phrase){.start = parser->open.start + parser->open.copied + 1, .source = parser->reference.size};
    parser->copying = false;
    return true;
}

static bool parse_copy(struct rlz_parser *parser, size_t stop, struct error *error) {
    size_t count = shared(parser, parser->open.source + parser->open.copied, stop - parser->at);
    parser->at += count;
    parser->open.copied += count;
    if (parser->at == stop) {
        return true;
    }
    uint64_t diagonal = parser->open.source + parser->open.copied + 1;
    if (!close_phrase(parser, parser->window[parser->at++], error)) {
        return false;
    }
    if (diagonal < parser->reference.size &&
        (shared(parser, diagonal, parser->seed_length) == parser->seed_length || agrees(parser, diagonal))) {
        parser->open.source = diagonal;
        parser->copying = true;
    }
    return true;
}

/* Start copying from a source that agrees, and take back the novel symbols that it has too. */
static bool start_copy(struct rlz_parser *parser, uint64_t source, struct error *error) {
    struct buffer *reference = &parser->reference;
    uint64_t needed = source + trial_length(parser) + 1;
    uint64_t back = 0;
    while (parser->open.copied && back < source && reference->size > needed &&
           reference->data[reference->size - 1] == reference->data[source - back - 1]) {
        back++;
        reference->size--;
        parser->open.copied--;
    }
    if (parser->open.copied) {
        parser->open.copied--;
        if (!close_phrase(parser, reference->data[--reference->size], error)) {
            return false;
        }
    }
    parser->open.source = source - back;
    parser->open.copied = back;
    parser->copying = true;
    return true;
}

static bool parse_novel(struct rlz_parser *parser, size_t stop, struct error *error) {
    struct buffer *reference = &parser->reference;
    unsigned length = parser->seed_length;
    unsigned shift = 64 / length;
    uint64_t seed = 0;
    for (size_t i = parser->at; i < min_u64(parser->at + length - 1, parser->size); i++) {
        seed = seed_roll(seed, shift, parser->window[i]);
    }
    for (; parser->at < stop; parser->at++, parser->open.copied++) {
        if (parser->at + length <= parser->size) {
            seed = seed_roll(seed, shift, parser->window[parser->at + length - 1]);
            uint64_t *slot = seed_slot(parser, seed, reference->size);
            if (slot && !(*slot && *slot <= reference->size &&
                          shared(parser, *slot - 1, length) == min_u64(length, reference->size - (*slot - 1)))) {
                *slot = reference->size + 1;
            } else if (slot && agrees(parser, *slot - 1)) {
                return start_copy(parser, *slot - 1, error);
            }
        }
        reference->data[reference->size++] = parser->window[parser->at];
    }
    return true;
}

/* Parse all but the last `kept` codes, and move those to the window's start. */
static bool parse_window(struct rlz_parser *parser, size_t kept, struct error *error) {
    size_t stop = parser->size - kept;
    if (!buffer_reserve(&parser->reference, stop, error) ||
        !table_reserve(parser, parser->reference.size + stop, error)) {
        return false;
    }
    while (parser->at < stop) {
        if (!(parser->copying ? parse_copy : parse_novel)(parser, stop, error)) {
            return false;
        }
    }
    memmove(parser->window, parser->window + stop, kept);
    parser->at = 0;
    parser->size = kept;
    return true;
}

bool rlz_parser_append(struct rlz_parser *parser, const uint8_t *letters, size_t count, struct error *error) {
    const enum alphabet alphabet = parser->alphabet;
    while (count) {
        size_t taken = min_u64(count, WINDOW - parser->size);
        uint8_t *codes = parser->window + parser->size;
        for (size_t i = 0; i < taken; i++) {
            codes[i] = alphabet == ALPHABET_BYTES ? letters[i] : alphabet_ranks[alphabet][letters[i]] - 1;
        }
        parser->size += taken;
        letters += taken;
        count -= taken;
        if (parser->size == WINDOW && !parse_window(parser, LOOKAHEAD, error)) {
            return false;
        }
    }
    return true;
}

bool rlz_parser_break(struct rlz_parser *parser, struct error *error) {
    if (rlz_parser_length(parser) == parser->segment_start) {
        return true;
    }
    if (!parse_window(parser, 0, error) || !close_phrase(parser, BREAK, error)) {
        return false;
    }
    parser->segments++;
    parser->segment_start = parser->open.start;
    return true;
}

uint64_t rlz_parser_length(const struct rlz_parser *parser) {
    return parser->open.start + parser->open.copied + parser->size;
}

struct text_novelty rlz_parser_novelty(const struct rlz_parser *parser) {
    return (struct text_novelty){parser->segments, parser->reference.size + parser->size, parser->phrase_count};
}

uint64_t rlz_parser_size(const struct rlz_parser *parser) {
    return sizeof *parser + parser->reference.capacity + parser->phrase_capacity * sizeof *parser->phrases +
           (sizeof *parser->table << parser->table_bits);
}

static bool replay(const struct rlz_parser *parser, const struct rlz_phrase *phrase, bool may_end, letters_sink *sink,
                   void *context, struct error *error) {
    uint8_t letters[4096];
    size_t count = 0;
    for (uint64_t i = 0; i < phrase->copied; i++) {
        letters[count++] = alphabet_letter(parser->alphabet, parser->reference.data[phrase->source + i]);
        count %= sizeof letters;
        if (count == 0 && !sink(context, letters, sizeof letters, false, error)) {
            return false;
        }
    }
    if (phrase->symbol != BREAK) {
        letters[count++] = alphabet_letter(parser->alphabet, phrase->symbol);
    }
    return sink(context, letters, count, may_end && phrase->symbol == BREAK, error);
}

bool rlz_parser_split(struct rlz_parser *parser, uint64_t at, letters_sink *sink, void *context, struct error *error) {
    bool ended = rlz_parser_length(parser) == parser->segment_start;
    if (!rlz_parser_break(parser, error)) {
        return false;
    }
    size_t kept = 0;
    uint64_t segments = 0;
    uint64_t used = 0;
    for (; kept < parser->phrase_count && parser->phrases[kept].start < at; kept++) {
        segments += parser->phrases[kept].symbol == BREAK;
        used = max_u64(used, parser->phrases[kept].source + parser->phrases[kept].copied);
    }
    for (size_t i = kept; i < parser->phrase_count; i++) {
        if (!replay(parser, &parser->phrases[i], ended || i + 1 < parser->phrase_count, sink, context, error)) {
            return false;
        }
    }
    parser->phrase_count = kept;
    parser->segments = segments;
    parser->segment_start = at;
    parser->reference.size = used;
    parser->open = (struct rlz_phrase){.start = at, .source = used};
    return true;
}

bool rlz_parser_finish(const struct rlz_parser *parser, struct sections *sections, struct rlz *rlz,
                       struct error *error) {
    return rlz_create(rlz, sections, parser->alphabet, parser->reference.data, parser->reference.size, parser->phrases,
                      parser->phrase_count, error);
}

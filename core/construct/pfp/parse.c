/* Threads read, cut and hash chunks of the text side by side, and take turns to look the phrases up. */
#include "core/construct/pfp/parse.h"

#include "core/base/buffer.h"
#include "core/base/cpu.h"
#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/sort/suffix_array.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 1 << 16,
    /** At least the widest window. */
    LEAD_IN = 32,
    LOOKAHEAD = 12,
};

struct cut {
    /** The trigger's place in the chunk. */
    uint32_t start;
    uint32_t end;
    /** Of the phrase that this ends, unless it is the chunk's first cut. */
    uint32_t hash;
};

struct parse_chunk {
    /** Those before `own` are the end of the chunk before. */
    uint16_t symbols[LEAD_IN + CHUNK + 64];
    /** The same, packed as the dictionary is. */
    uint64_t words[(LEAD_IN + CHUNK) / 8 + 2];
    uint32_t own;
    uint32_t size;
    uint32_t cut_count;
    struct cut cuts[CHUNK];
};

struct slot {
    uint32_t hash;
    /** The phrase's number plus one, or 0 if the slot is free. */
    uint32_t phrase;
};

struct phrase_parser {
    const struct abridged *text;
    const struct parse_plan *plan;
    const struct progress *progress;
    /** One for each worker, allocated when it first needs it. */
    struct parse_chunk **chunks;
    struct turns turns;

    struct parse *parse;
    /** The dictionary is followed by this many bits of the phrase under way. */
    uint64_t open;
    bool open_after_break;
    size_t word_capacity;
    size_t break_capacity;
    size_t start_capacity;
    size_t phrase_capacity;
    struct slot *slots;
    uint64_t slot_mask;
};

/** A phrase in a chunk or in the dictionary. */
struct phrase_text {
    const uint64_t *words;
    /** In bits. */
    uint64_t offset;
    uint64_t size;
    uint8_t breaks;
};

static uint32_t hash_phrase(struct phrase_text text) {
    uint64_t hash = text.size * 4 + text.breaks;
    for (uint64_t done = 0; done < text.size; done += 64) {
        uint64_t word = word_string_get(text.words, text.offset + done) >> (64 - min_u64(64, text.size - done));
        hash = (hash ^ hash >> 32) * UINT64_C(0xd6e8feb86659fd93) + word;
    }
    return (hash ^ hash >> 32) * UINT64_C(0xd6e8feb86659fd93) >> 32;
}

/** The phrase that a cut ends, unless it is the chunk's first. */
static struct phrase_text phrase_before(const struct parse_chunk *chunk, const struct cut *cut, unsigned bits) {
    return (struct phrase_text){chunk->words, (uint64_t)cut[-1].start * bits,
                                (uint64_t)(cut->end - cut[-1].start) * bits,
                                (chunk->symbols[cut[-1].start] == BREAK ? STARTS_WITH_BREAK : 0) |
                                    (chunk->symbols[cut->start] == BREAK ? ENDS_WITH_BREAK : 0)};
}

ALWAYS_INLINE void pack_chunk(struct parse_chunk *chunk, unsigned bits) {
    const unsigned per_word = 64 / bits;
    uint32_t words = chunk->size / per_word + 2;
    memset(chunk->symbols + chunk->size, 0, (words * per_word - chunk->size) * sizeof *chunk->symbols);
    for (uint32_t i = 0; i < words; i++) {
        uint64_t word = 0;
#pragma GCC unroll 32
        for (unsigned at = 0; at < per_word; at++) {
            word = word << bits | (uint8_t)chunk->symbols[i * per_word + at];
        }
        chunk->words[i] = word;
    }
}

/** Inlined, so that the usual shapes get loops with constant shifts. */
ALWAYS_INLINE void find_cuts(struct parse_chunk *chunk, struct window_shape shape, uint64_t threshold) {
    struct rolling_window window = {0};
    struct cut *cut = chunk->cuts;
    for (uint32_t i = 0, size = chunk->size; i < size; i++) {
        unsigned width = shape.width;
        if (chunk->symbols[i] == BREAK) {
            window = (struct rolling_window){0};
            width = 1;
        } else if (!window_is_trigger(&window, shape, window_push(&window, shape, chunk->symbols[i]), threshold)) {
            continue;
        }
        if (i >= chunk->own) {
            *cut++ = (struct cut){.start = i + 1 - width, .end = i + 1};
        }
    }
    chunk->cut_count = cut - chunk->cuts;
}

/** The chunks start after the reversed text's first symbol. */
static void cut_chunk(const struct phrase_parser *parser, uint64_t index, struct parse_chunk *chunk) {
    uint64_t total = parser->text->total;
    uint64_t from = 1 + index * CHUNK;
    uint64_t to = min_u64(total, from + CHUNK);
    chunk->own = min_u64(from, LEAD_IN);
    chunk->size = chunk->own + (to - from);
    abridged_read(parser->text, total - to, chunk->size, chunk->symbols);
    symbols_reverse(chunk->symbols, chunk->size);

    const struct window_shape shape = parser->plan->window;
    const struct window_shape dna = window_shape_for(ALPHABET_DNA);
    if (shape.width == dna.width && shape.bits == dna.bits) {
        find_cuts(chunk, dna, window_threshold(parser->plan->spacing));
    } else {
        find_cuts(chunk, shape, window_threshold(parser->plan->spacing));
    }
    unsigned bits = parser->parse->bits;
    if (bits == 2) {
        pack_chunk(chunk, 2);
    } else {
        pack_chunk(chunk, 8);
    }
    for (struct cut *cut = chunk->cuts + 1; cut < chunk->cuts + chunk->cut_count; cut++) {
        cut->hash = hash_phrase(phrase_before(chunk, cut, bits));
    }
}

/** `offset` and `size` count bits, as `open` does. */
static bool extend_open_phrase(struct phrase_parser *parser, const uint64_t *words, uint64_t offset, uint64_t size,
                               struct error *error) {
    struct parse *parse = parser->parse;
    uint64_t end = parse->starts[parse->distinct] * parse->bits + parser->open;
    if (!array_reserve(parse->words, parser->word_capacity, (end + size) / 64 + 3, error)) {
        return false;
    }
    word_string_append(parse->words, end, words, offset, size);
    parser->open += size;
    return true;
}

static bool too_many_phrases(struct error *error) {
    return error_set(error, EOVERFLOW, "the text has too many phrases for one shard");
}

static bool emit(struct phrase_parser *parser, uint32_t phrase, struct error *error) {
    struct parse *parse = parser->parse;
    if (parse->length == PARSE_MAX_PHRASES) {
        return too_many_phrases(error);
    }
    if (!array_reserve(parse->phrases, parser->phrase_capacity, (size_t)parse->length + 2, error)) {
        return false;
    }
    parse->phrases[parse->length++] = phrase;
    parser->open = 0;
    return true;
}

/** Make the phrase under way the dictionary's next. */
static bool emit_new(struct phrase_parser *parser, uint8_t breaks, struct error *error) {
    struct parse *parse = parser->parse;
    if (parse->distinct == PARSE_MAX_DISTINCT) {
        return too_many_phrases(error);
    }
    if (!array_reserve(parse->starts, parser->start_capacity, (size_t)parse->distinct + 2, error) ||
        !array_reserve(parse->breaks, parser->break_capacity, (size_t)parse->distinct + 1, error)) {
        return false;
    }
    parse->starts[parse->distinct + 1] = parse->starts[parse->distinct] + parser->open / parse->bits;
    parse->breaks[parse->distinct] = breaks;
    return emit(parser, parse->distinct++, error);
}

static bool resize_table(struct phrase_parser *parser, uint64_t slot_count, struct error *error) {
    struct slot *slots = large_alloc(slot_count, sizeof *slots, error);
    if (!slots) {
        return false;
    }
    for (uint64_t i = 0; parser->slots && i <= parser->slot_mask; i++) {
        uint64_t at = parser->slots[i].hash & (slot_count - 1);
        while (slots[at].phrase) {
            at = (at + 1) & (slot_count - 1);
        }
        slots[at] = parser->slots[i];
    }
    free(parser->slots);
    parser->slots = slots;
    parser->slot_mask = slot_count - 1;
    return true;
}

static bool is_phrase(const struct parse *parse, uint32_t phrase, struct phrase_text text) {
    uint64_t offset = parse->starts[phrase] * parse->bits;
    return parse->starts[phrase + 1] * parse->bits - offset == text.size && parse->breaks[phrase] == text.breaks &&
           word_string_common(parse->words, offset, text.words, text.offset, 0, text.size) == text.size;
}

/** The text is either that of the phrase under way, or outside the dictionary while there is none. */
static bool look_up(struct phrase_parser *parser, struct phrase_text text, uint32_t hash, struct error *error) {
    struct parse *parse = parser->parse;
    uint64_t at = hash & parser->slot_mask;
    for (; parser->slots[at].phrase; at = (at + 1) & parser->slot_mask) {
        if (parser->slots[at].hash == hash && is_phrase(parse, parser->slots[at].phrase - 1, text)) {
            return emit(parser, parser->slots[at].phrase - 1, error);
        }
    }
    parser->slots[at] = (struct slot){hash, parse->distinct + 1};
    return (parser->open || extend_open_phrase(parser, text.words, text.offset, text.size, error)) &&
           emit_new(parser, text.breaks, error) &&
           (parse->distinct <= parser->slot_mask / 2 || resize_table(parser, 2 * (parser->slot_mask + 1), error));
}

static bool enter_chunk(struct phrase_parser *parser, const struct parse_chunk *chunk, struct error *error) {
    const struct parse *parse = parser->parse;
    const struct cut *cuts = chunk->cuts;
    uint64_t bits = parse->bits;
    uint32_t count = chunk->cut_count;
    uint32_t head = (count ? cuts[0].end : chunk->size) - chunk->own;
    if (!extend_open_phrase(parser, chunk->words, chunk->own * bits, head * bits, error)) {
        return false;
    }
    if (!count) {
        return true;
    }
    struct phrase_text open = {parse->words, parse->starts[parse->distinct] * bits, parser->open,
                               (parser->open_after_break ? STARTS_WITH_BREAK : 0) |
                                   (chunk->symbols[cuts[0].start] == BREAK ? ENDS_WITH_BREAK : 0)};
    if (!look_up(parser, open, hash_phrase(open), error)) {
        return false;
    }
    for (uint32_t i = 1; i < count; i++) {
        __builtin_prefetch(&parser->slots[cuts[min_u64(i + LOOKAHEAD, count - 1)].hash & parser->slot_mask]);
        if (!look_up(parser, phrase_before(chunk, &cuts[i], bits), cuts[i].hash, error)) {
            return false;
        }
    }
    uint32_t last = cuts[count - 1].start;
    parser->open_after_break = chunk->symbols[last] == BREAK;
    return extend_open_phrase(parser, chunk->words, last * bits, (chunk->size - last) * bits, error);
}

static bool take_chunk(void *context, unsigned worker, uint64_t index, struct error *error) {
    struct phrase_parser *parser = context;
    if (!parser->chunks[worker]) {
        parser->chunks[worker] = malloc(sizeof(struct parse_chunk));
    }
    struct parse_chunk *chunk = parser->chunks[worker];
    if (!chunk) {
        return turns_pass(&parser->turns, index, error_memory(error));
    }
    cut_chunk(parser, index, chunk);
    bool ok = turns_await(&parser->turns, index, error) && enter_chunk(parser, chunk, error);
    if (ok) {
        progress_report(parser->progress, "parsing", index * CHUNK, parser->text->total);
    }
    return turns_pass(&parser->turns, index, ok);
}

/** Allocating the predicted sizes at once puts the arrays on huge pages. What is never written costs nothing. */
static bool start_parser(struct phrase_parser *parser, unsigned threads, struct error *error) {
    const struct size_estimate *predicted = &parser->plan->predicted;
    struct parse *parse = parser->parse;
    parser->word_capacity = (predicted->symbols + predicted->symbols / 8) * parse->bits / 64;
    parser->start_capacity = predicted->distinct + 1;
    parser->phrase_capacity = predicted->phrases + 2;
    parse->words = large_alloc(parser->word_capacity, sizeof *parse->words, error);
    parse->starts = large_alloc(parser->start_capacity, sizeof *parse->starts, error);
    parse->phrases = large_alloc(parser->phrase_capacity, sizeof *parse->phrases, error);
    parser->chunks = large_alloc(threads, sizeof *parser->chunks, error);
    const uint64_t first_break[2] = {0};
    parser->open_after_break = true;
    return parse->words && parse->starts && parse->phrases && parser->chunks && resize_table(parser, 16, error) &&
           extend_open_phrase(parser, first_break, 0, min_u64(parse->bits, 64), error);
}

bool parse_text(struct parse *parse, const struct abridged *text, const struct parse_plan *plan,
                const struct build_options *options, struct error *error) {
    *parse = (struct parse){.window_width = plan->window.width, .bits = parse_bits_for(text->text->shape.alphabet)};
    struct phrase_parser parser = {text, plan, &options->progress, .turns = TURNS_INITIALIZER, .parse = parse};
    uint64_t chunks = (text->total - 1 + CHUNK - 1) / CHUNK;
    bool ok = start_parser(&parser, options->threads, error) &&
              workers_run(options->threads, chunks, take_chunk, &parser, error) &&
              emit_new(&parser, parser.open_after_break ? STARTS_WITH_BREAK : 0, error);
    for (unsigned i = 0; parser.chunks && i < options->threads; i++) {
        free(parser.chunks[i]);
    }
    free(parser.chunks);
    free(parser.slots);
    return ok;
}

void parse_free(struct parse *parse) {
    free(parse->words);
    free(parse->breaks);
    free(parse->starts);
    free(parse->phrases);
    *parse = (struct parse){0};
}

uint64_t parse_buffer_estimate(uint64_t total, unsigned threads) {
    return min_u64(total, (uint64_t)threads * CHUNK) * (sizeof(uint16_t) + 1 + sizeof(struct cut));
}

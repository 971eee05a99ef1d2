/* Threads read, cut and hash chunks of the text side by side, and take turns to look the phrases up. */
#include "core/construct/pfp/parse.h"

#include "core/base/buffer.h"
#include "core/base/cpu.h"
#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/suffix_array.h"

#include <errno.h>
#include <stdlib.h>
#include <xxhash.h>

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

struct chunk {
    /** Those before `own` are the end of the chunk before. */
    uint16_t symbols[LEAD_IN + CHUNK];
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

struct parser {
    const struct abridged *text;
    const struct parse_plan *plan;
    const struct progress *progress;
    /** One for each worker, allocated when it first needs it. */
    struct chunk **chunks;
    struct turns turns;

    struct parse *parse;
    /** The dictionary is followed by this many symbols of the phrase under way. */
    uint64_t open;
    size_t symbol_capacity;
    size_t start_capacity;
    size_t phrase_capacity;
    struct slot *slots;
    uint64_t slot_mask;
};

static uint32_t hash_phrase(const uint16_t *symbols, uint64_t length) {
    return XXH3_64bits(symbols, length * sizeof *symbols);
}

/** Inlined, so that the usual shapes get loops with constant shifts. */
ALWAYS_INLINE void find_cuts(struct chunk *chunk, struct window_shape shape, uint64_t threshold) {
    struct window window = {0};
    struct cut *cut = chunk->cuts;
    for (uint32_t i = 0, size = chunk->size; i < size; i++) {
        unsigned width = shape.width;
        if (chunk->symbols[i] == BREAK) {
            window = (struct window){0};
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
static void cut_chunk(const struct parser *parser, uint64_t index, struct chunk *chunk) {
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
    for (struct cut *cut = chunk->cuts + 1; cut < chunk->cuts + chunk->cut_count; cut++) {
        cut->hash = hash_phrase(chunk->symbols + cut[-1].start, cut->end - cut[-1].start);
    }
}

static bool extend_open_phrase(struct parser *parser, const uint16_t *symbols, size_t count, struct error *error) {
    struct parse *parse = parser->parse;
    uint64_t end = parse->starts[parse->distinct] + parser->open;
    if (!array_reserve(parse->symbols, parser->symbol_capacity, end + count, error)) {
        return false;
    }
    memcpy(parse->symbols + end, symbols, count * sizeof *symbols);
    parser->open += count;
    return true;
}

static bool too_many_phrases(struct error *error) {
    return error_set(error, EOVERFLOW, "the text has too many phrases for one shard");
}

static bool emit(struct parser *parser, uint32_t phrase, struct error *error) {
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
static bool emit_new(struct parser *parser, struct error *error) {
    struct parse *parse = parser->parse;
    if (parse->distinct == PARSE_MAX_DISTINCT) {
        return too_many_phrases(error);
    }
    if (!array_reserve(parse->starts, parser->start_capacity, (size_t)parse->distinct + 2, error)) {
        return false;
    }
    parse->starts[parse->distinct + 1] = parse->starts[parse->distinct] + parser->open;
    return emit(parser, parse->distinct++, error);
}

static bool resize_table(struct parser *parser, uint64_t slot_count, struct error *error) {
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

/** The symbols are either those of the phrase under way, or outside the dictionary while there is none. */
static bool look_up(struct parser *parser, const uint16_t *symbols, uint64_t length, uint32_t hash,
                    struct error *error) {
    struct parse *parse = parser->parse;
    uint64_t at = hash & parser->slot_mask;
    for (; parser->slots[at].phrase; at = (at + 1) & parser->slot_mask) {
        const uint64_t *bounds = &parse->starts[parser->slots[at].phrase - 1];
        if (parser->slots[at].hash == hash && bounds[1] - bounds[0] == length &&
            memcmp(parse->symbols + bounds[0], symbols, length * sizeof *symbols) == 0) {
            return emit(parser, parser->slots[at].phrase - 1, error);
        }
    }
    parser->slots[at] = (struct slot){hash, parse->distinct + 1};
    return (parser->open || extend_open_phrase(parser, symbols, length, error)) && emit_new(parser, error) &&
           (parse->distinct <= parser->slot_mask / 2 || resize_table(parser, 2 * (parser->slot_mask + 1), error));
}

static bool enter_chunk(struct parser *parser, const struct chunk *chunk, struct error *error) {
    const struct cut *cuts = chunk->cuts;
    uint32_t count = chunk->cut_count;
    uint32_t head = (count ? cuts[0].end : chunk->size) - chunk->own;
    if (!extend_open_phrase(parser, chunk->symbols + chunk->own, head, error)) {
        return false;
    }
    if (!count) {
        return true;
    }
    const uint16_t *open = parser->parse->symbols + parser->parse->starts[parser->parse->distinct];
    if (!look_up(parser, open, parser->open, hash_phrase(open, parser->open), error)) {
        return false;
    }
    for (uint32_t i = 1; i < count; i++) {
        __builtin_prefetch(&parser->slots[cuts[min_u64(i + LOOKAHEAD, count - 1)].hash & parser->slot_mask]);
        uint32_t start = cuts[i - 1].start;
        if (!look_up(parser, chunk->symbols + start, cuts[i].end - start, cuts[i].hash, error)) {
            return false;
        }
    }
    return extend_open_phrase(parser, chunk->symbols + cuts[count - 1].start, chunk->size - cuts[count - 1].start,
                              error);
}

static bool parse_chunk(void *context, unsigned worker, uint64_t index, struct error *error) {
    struct parser *parser = context;
    if (!parser->chunks[worker]) {
        parser->chunks[worker] = malloc(sizeof(struct chunk));
    }
    struct chunk *chunk = parser->chunks[worker];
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
static bool start_parser(struct parser *parser, unsigned threads, struct error *error) {
    const struct size_estimate *predicted = &parser->plan->predicted;
    struct parse *parse = parser->parse;
    parser->symbol_capacity = predicted->symbols + predicted->symbols / 8;
    parser->start_capacity = predicted->distinct + 1;
    parser->phrase_capacity = predicted->phrases + 2;
    parse->symbols = large_alloc(parser->symbol_capacity, sizeof *parse->symbols, error);
    parse->starts = large_alloc(parser->start_capacity, sizeof *parse->starts, error);
    parse->phrases = large_alloc(parser->phrase_capacity, sizeof *parse->phrases, error);
    parser->chunks = large_alloc(threads, sizeof *parser->chunks, error);
    const uint16_t first = BREAK;
    return parse->symbols && parse->starts && parse->phrases && parser->chunks && resize_table(parser, 16, error) &&
           extend_open_phrase(parser, &first, 1, error);
}

bool parse_text(struct parse *parse, const struct abridged *text, const struct parse_plan *plan,
                const struct build_options *options, struct error *error) {
    *parse = (struct parse){.window_width = plan->window.width};
    struct parser parser = {text, plan, &options->progress, .turns = TURNS_INITIALIZER, .parse = parse};
    uint64_t chunks = (text->total - 1 + CHUNK - 1) / CHUNK;
    bool ok = start_parser(&parser, options->threads, error) &&
              workers_run(options->threads, chunks, parse_chunk, &parser, error) && emit_new(&parser, error);
    for (unsigned i = 0; parser.chunks && i < options->threads; i++) {
        free(parser.chunks[i]);
    }
    free(parser.chunks);
    free(parser.slots);
    return ok;
}

void parse_free(struct parse *parse) {
    free(parse->symbols);
    free(parse->starts);
    free(parse->phrases);
    *parse = (struct parse){0};
}

uint64_t parse_buffer_estimate(uint64_t total, unsigned threads) {
    return min_u64(total, (uint64_t)threads * CHUNK) * (sizeof(uint16_t) + sizeof(struct cut));
}

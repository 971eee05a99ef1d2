#include "core/attractor/phrase_index.h"
#include "core/base/minmax.h"
#include "core/construct/sort/lcp_scan.h"

#include <stdlib.h>

struct attractor_phrase {
    uint64_t boundary;
    /** Back to the boundary before, or to a BREAK if that is nearer. */
    uint64_t length;
    uint64_t row;
};

struct attractor_parse {
    const uint16_t *symbols;
    uint64_t count;
    /** In the order of the tree under construction. */
    struct attractor_phrase *phrases;
    /** What each string of that tree shares with the one before. */
    uint64_t *common;
};

static unsigned suffix_code(const void *context, uint64_t string, uint64_t depth) {
    const struct attractor_parse *parse = context;
    return parse->symbols[parse->phrases[string].boundary + depth];
}

static unsigned reversed_code(const void *context, uint64_t string, uint64_t depth) {
    const struct attractor_parse *parse = context;
    const struct attractor_phrase *phrase = &parse->phrases[string];
    return depth < phrase->length ? parse->symbols[phrase->boundary - 1 - depth] : BREAK;
}

static uint64_t common_suffix(const uint16_t *symbols, const struct attractor_phrase *a,
                              const struct attractor_phrase *b) {
    uint64_t limit = min_u64(a->length, b->length);
    uint64_t length = 0;
    while (length < limit && symbols[a->boundary - 1 - length] == symbols[b->boundary - 1 - length]) {
        length++;
    }
    return length;
}

/** Equal phrases are ordered by row. */
static int compare_reversed(const void *one, const void *other, void *context) {
    const uint16_t *symbols = ((const struct attractor_parse *)context)->symbols;
    const struct attractor_phrase *a = one;
    const struct attractor_phrase *b = other;
    uint64_t common = common_suffix(symbols, a, b);
    if (common < a->length && common < b->length) {
        return symbols[a->boundary - 1 - common] - symbols[b->boundary - 1 - common];
    }
    if (a->length != b->length) {
        return a->length < b->length ? -1 : 1;
    }
    return (a->row > b->row) - (a->row < b->row);
}

static uint64_t phrase_length(const uint16_t *symbols, const struct attractor *attractor, uint64_t number) {
    uint64_t least = number ? attractor->positions[number - 1] + 1 : 0;
    uint64_t start = attractor->positions[number];
    while (start > least && symbols[start - 1] != BREAK) {
        start--;
    }
    return attractor->positions[number] + 1 - start;
}

/** Pick the boundaries out of the suffix array, and fill in the section that gives their order. */
static bool sort_suffixes(struct attractor_parse *parse, const struct suffix_array *array,
                          const struct attractor *attractor, struct sections *sections, struct error *error) {
    struct sections temporary = {0};
    struct bit_vector marks;
    struct packed numbers;
    if (!packed_create(&numbers, sections, "attractor.phrases", parse->count, bits_for(parse->count), error) ||
        !bit_vector_create(&marks, &temporary, "boundaries", array->starts.count, error)) {
        sections_free(&temporary);
        return false;
    }
    for (size_t i = 0; i < attractor->count; i++) {
        bit_vector_set(&marks, attractor->positions[i] + 1);
    }
    bit_vector_finish(&marks);
    for (uint64_t rank = 0, row = 0, common = 0; row < parse->count; rank++) {
        uint64_t start = packed_get(&array->starts, rank);
        common = min_u64(common, lcp_scan(array, rank));
        if (bit_vector_get(&marks, start)) {
            uint64_t number = bit_vector_rank(&marks, start);
            packed_set(&numbers, row, number);
            parse->phrases[row] =
                (struct attractor_phrase){start, phrase_length(parse->symbols, attractor, number), row};
            parse->common[row++] = common;
            common = UINT64_MAX;
        }
    }
    sections_free(&temporary);
    return true;
}

static void sort_reversed(struct attractor_parse *parse) {
    qsort_r(parse->phrases, parse->count, sizeof *parse->phrases, compare_reversed, parse);
    for (uint64_t x = 1; x < parse->count; x++) {
        parse->common[x] = common_suffix(parse->symbols, &parse->phrases[x - 1], &parse->phrases[x]);
    }
}

static bool store_boundaries(const struct attractor *attractor, struct sections *sections, struct error *error) {
    struct framed_writer writer = {0};
    bool ok = framed_append(&writer, 0, error);
    for (size_t i = 0; ok && i < attractor->count; i++) {
        ok = framed_append(&writer, attractor->positions[i] + 1, error);
    }
    ok = ok && framed_store(&writer, sections, "attractor.boundaries", error);
    framed_writer_free(&writer);
    return ok;
}

static bool build_trees_and_grid(struct attractor_parse *parse, enum alphabet alphabet, struct sections *sections,
                                 struct error *error) {
    struct sorted_strings strings = {parse->count, parse->common, suffix_code, parse, alphabet_bits(alphabet)};
    if (!patricia_build(&strings, sections, "attractor.suf", error)) {
        return false;
    }
    sort_reversed(parse);
    strings.code = reversed_code;
    if (!patricia_build(&strings, sections, "attractor.rev", error)) {
        return false;
    }
    uint64_t *rows = parse->common;
    for (uint64_t x = 0; x < parse->count; x++) {
        rows[x] = parse->phrases[x].row;
    }
    return grid_build(rows, parse->count, sections, error);
}

bool phrase_index_build(const uint16_t *symbols, const struct suffix_array *array, enum alphabet alphabet,
                        const struct attractor *attractor, struct sections *sections, struct error *error) {
    struct attractor_parse parse = {
        .symbols = symbols,
        .count = attractor->count,
        .phrases = calloc(attractor->count + 1, sizeof *parse.phrases),
        .common = calloc(attractor->count + 1, sizeof *parse.common),
    };
    bool ok = ((parse.phrases && parse.common) || error_memory(error)) &&
              store_boundaries(attractor, sections, error) &&
              sort_suffixes(&parse, array, attractor, sections, error) &&
              build_trees_and_grid(&parse, alphabet, sections, error);
    free(parse.phrases);
    free(parse.common);
    return ok;
}

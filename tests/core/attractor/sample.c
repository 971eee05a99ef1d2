#include "tests/core/attractor/sample.h"

#include "core/construct/measures.h"
#include "tests/texts.h"

#include <stdlib.h>

static void build_structures(struct sample *sample) {
    struct error error;
    const uint16_t *symbols = sample->oracle.symbols;
    const struct text_shape *shape = &sample->oracle.shape;
    struct sections *sections = &sample->sections;
    struct solution *solution = &sample->solution;
    assert_true(block_tree_build(symbols, &sample->array, shape->alphabet, sample->delta, sections, &error));
    assert_true(phrase_index_build(symbols, &sample->array, shape->alphabet, &sample->attractor, sections, &error));
    assert_true(phrase_index_open(&solution->index, sections, shape, &error));
    assert_true(phrase_index_verify(&solution->index, &error));
    assert_true(skyline_build(&solution->index, sections, &error));
    assert_true(skyline_open(&solution->skyline, sections, &solution->index, &error));
    assert_true(ball_build(&solution->index, UINT32_MAX, sections, &error));
    assert_true(ball_open(&solution->ball, sections, &solution->index, &error));
    solution->engine = ENGINE_BALL;
    sample->scanner = scanner_new(solution, &error);
    assert_non_null(sample->scanner);
}

void sample_open(struct sample *sample, enum alphabet alphabet, struct string text, const struct attractor *attractor) {
    struct error error;
    *sample = (struct sample){.oracle = oracle_new(alphabet, false, &text, 1)};
    const uint16_t *symbols = sample->oracle.symbols;
    assert_true(suffix_array_build(&sample->array, symbols, sample->oracle.shape.length, 1, &error));
    assert_true(measure_delta(&sample->delta, symbols, &sample->array, &error));
    if (attractor) {
        size_t size = attractor->count * sizeof *attractor->positions;
        sample->attractor = (struct attractor){memcpy(malloc(size), attractor->positions, size), attractor->count};
    } else {
        assert_true(lz77_attractor(&sample->attractor, symbols, &sample->array, &error));
    }
    build_structures(sample);
}

void sample_open_seeded(struct sample *sample, unsigned round, size_t longest) {
    uint64_t seed = round;
    enum alphabet alphabet = round % ALPHABET_COUNT;
    size_t length = longest - random_below(&seed, longest * 3 / 4);
    uint8_t *letters = malloc(length);
    text_generate(&seed, round % TEXT_KINDS, alphabet, letters, length);
    for (size_t breaks = round % 2 * (1 + length / 100); breaks; breaks--) {
        letters[random_below(&seed, length)] = '*';
    }
    sample_open(sample, alphabet, (struct string){letters, length}, NULL);
    sample->letters = letters;
    sample->length = length;
    sample->seed = seed;
}

void sample_close(struct sample *sample) {
    scanner_free(sample->scanner);
    sections_free(&sample->sections);
    free(sample->attractor.positions);
    suffix_array_free(&sample->array);
    oracle_free(&sample->oracle);
    free(sample->letters);
}

void sample_set_pattern(struct sample *sample, struct string letters) {
    struct error error;
    enum alphabet alphabet = sample->oracle.shape.alphabet;
    sections_remove(&sample->sections, "pattern");
    assert_true(
        packed_create(&sample->pattern, &sample->sections, "pattern", letters.length, alphabet_bits(alphabet), &error));
    for (size_t i = 0; i < letters.length; i++) {
        packed_set(&sample->pattern, i, alphabet_code(alphabet, letters.letters[i]) % BREAK);
    }
    comparer_forget(&sample->scanner->comparer);
}

void sample_pattern(struct sample *sample, size_t length) {
    uint8_t *letters = malloc(length);
    struct string text = {sample->letters, sample->length};
    pattern_generate(&sample->seed, sample->oracle.shape.alphabet, text, letters, length);
    sample_set_pattern(sample, (struct string){letters, length});
    free(letters);
}

struct probe sample_probe(const struct sample *sample, uint64_t at, bool backward) {
    return (struct probe){&sample->pattern, at, backward ? at : sample->pattern.count - at, backward};
}

struct split *sample_split(struct sample *sample, uint64_t at) {
    struct scanner *scanner = sample->scanner;
    locus_find(&sample->solution.index, &scanner->comparer, sample_probe(sample, at, true), &scanner->split.left);
    locus_find(&sample->solution.index, &scanner->comparer, sample_probe(sample, at, false), &scanner->split.right);
    return &scanner->split;
}

uint64_t naive_match(const struct sample *sample, struct probe probe, uint64_t boundary) {
    for (uint64_t length = 0;; length++) {
        uint64_t offset = probe.backward ? -1 - length : length;
        if (length == probe.length || boundary + offset >= sample->oracle.shape.length ||
            sample->oracle.symbols[boundary + offset] != packed_get(probe.pattern, probe.at + offset)) {
            return length;
        }
    }
}

uint64_t naive_leaf_match(const struct sample *sample, struct probe probe, uint64_t leaf) {
    const struct phrase_index *index = &sample->solution.index;
    uint64_t phrase = packed_get(&index->phrases, probe.backward ? packed_get(&index->grid.rows, leaf) : leaf);
    uint64_t boundary = sample->attractor.positions[phrase] + 1;
    uint64_t length = boundary - (phrase ? sample->attractor.positions[phrase - 1] + 1 : 0);
    if (probe.backward && length < probe.length) {
        probe.length = length;
    }
    return naive_match(sample, probe, boundary);
}

bool naive_induced(const struct sample *sample, const struct step *left, const struct step *right) {
    for (uint64_t column = left->from; column < left->to; column++) {
        if (step_holds(right, packed_get(&sample->solution.index.grid.rows, column))) {
            return true;
        }
    }
    return false;
}

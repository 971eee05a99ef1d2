#include "core/base/minmax.h"
#include "core/text/rlz_parser.h"
#include "core/text/strands.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

#include <stdlib.h>

enum {
    LONGEST = 200000,
    RECORDS = 4
};

struct sample {
    enum alphabet alphabet;
    uint8_t letters[LONGEST];
    struct string records[RECORDS];
};

static struct sample *sample_new(unsigned round) {
    uint64_t seed = round;
    struct sample *sample = malloc(sizeof *sample);
    size_t length = 1 + random_below(&seed, LONGEST >> round % 4 * 3);
    sample->alphabet = round % ALPHABET_COUNT;
    text_generate(&seed, round % TEXT_KINDS, sample->alphabet, sample->letters, length);
    for (size_t i = 0, at = 0; i < RECORDS; at += sample->records[i++].length) {
        sample->records[i] = (struct string){sample->letters + at, random_below(&seed, length - at + 1)};
    }
    return sample;
}

static void feed(struct rlz_parser *parser, const struct string *records, size_t count, size_t step) {
    struct error error;
    for (size_t i = 0; i < count; i++) {
        for (size_t at = 0; at < records[i].length; at += step) {
            assert_true(
                rlz_parser_append(parser, records[i].letters + at, min_u64(step, records[i].length - at), &error));
        }
        assert_true(rlz_parser_break(parser, &error));
    }
}

/* Finish and free the parser. It must equal one that took the records in a single pass. */
static void assert_parsed(struct rlz_parser *parser, enum alphabet alphabet, const struct string *records,
                          size_t count) {
    struct error error;
    struct rlz rlz;
    struct sections ours = {0};
    struct sections theirs = {0};
    struct rlz_parser *whole = rlz_parser_new(alphabet, &error);
    feed(whole, records, count, LONGEST);
    assert_int_equal(rlz_parser_novelty(parser).segments, rlz_parser_novelty(whole).segments);
    assert_true(rlz_parser_finish(parser, &ours, &rlz, &error));
    assert_true(rlz_parser_finish(whole, &theirs, &rlz, &error));
    for (size_t i = 0; i < ours.count; i++) {
        assert_int_equal(ours.items[i].size, theirs.items[i].size);
        assert_memory_equal(ours.items[i].data, theirs.items[i].data, ours.items[i].size);
    }
    sections_free(&ours);
    sections_free(&theirs);
    rlz_parser_free(whole);
    rlz_parser_free(parser);
}

static void any_stretch_of_either_strand_reads_back(void **state) {
    (void)state;
    for (unsigned round = 0; round < 60; round++) {
        struct error error;
        struct rlz rlz;
        struct sections sections = {0};
        struct sample *sample = sample_new(round);
        struct oracle oracle = oracle_new(sample->alphabet, sample->alphabet == ALPHABET_DNA, sample->records, RECORDS);
        struct rlz_parser *parser = rlz_parser_new(sample->alphabet, &error);
        feed(parser, sample->records, RECORDS, LONGEST);
        assert_true(rlz_parser_finish(parser, &sections, &rlz, &error));
        assert_true(rlz_open(&rlz, &sections, &oracle.shape, &error));

        struct text text = {.shape = oracle.shape, .rlz = &rlz};
        uint64_t total = text_total(&text.shape);
        uint16_t *symbols = malloc((total + 1) * sizeof *symbols);
        uint64_t seed = round;
        for (int i = 0; i < 200; i++) {
            uint64_t count = i ? random_below(&seed, min_u64(total, 300) + 1) : total;
            uint64_t from = random_below(&seed, total - count + 1);
            text_read(&text, from, count, symbols);
            assert_memory_equal(symbols, oracle.symbols + from, count * sizeof *symbols);
        }
        free(symbols);
        rlz_parser_free(parser);
        sections_free(&sections);
        oracle_free(&oracle);
        free(sample);
    }
}

static void parse_does_not_depend_on_how_letters_arrive(void **state) {
    (void)state;
    for (unsigned round = 0; round < 30; round++) {
        struct error error;
        struct sample *sample = sample_new(round);
        struct rlz_parser *parser = rlz_parser_new(sample->alphabet, &error);
        feed(parser, sample->records, RECORDS, 1 + round * 7);
        assert_parsed(parser, sample->alphabet, sample->records, RECORDS);
        free(sample);
    }
}

static bool take_letters(void *parser, const uint8_t *letters, size_t count, bool ends, struct error *error) {
    return rlz_parser_append(parser, letters, count, error) && (!ends || rlz_parser_break(parser, error));
}

static void split_in_mid_record_equals_two_parses(void **state) {
    (void)state;
    for (unsigned round = 0; round < 60; round++) {
        struct error error;
        struct sample *sample = sample_new(round);
        struct rlz_parser *parser = rlz_parser_new(sample->alphabet, &error);
        size_t kept = round % RECORDS;
        feed(parser, sample->records, kept, LONGEST);
        uint64_t at = rlz_parser_length(parser);
        feed(parser, sample->records + kept, RECORDS - 1 - kept, LONGEST);
        struct string last = sample->records[RECORDS - 1];
        assert_true(rlz_parser_append(parser, last.letters, last.length / 2, &error));

        struct rlz_parser *rest = rlz_parser_new(sample->alphabet, &error);
        assert_true(rlz_parser_split(parser, at, take_letters, rest, &error));
        feed(rest, &(struct string){last.letters + last.length / 2, last.length - last.length / 2}, 1, LONGEST);
        assert_parsed(parser, sample->alphabet, sample->records, kept);
        assert_parsed(rest, sample->alphabet, sample->records + kept, RECORDS - kept);
        free(sample);
    }
}

static void a_copy_costs_one_phrase_for_each_substitution(void **state) {
    (void)state;
    enum {
        LENGTH = 50000,
        EVERY = 500
    };
    static uint8_t genome[LENGTH];
    uint64_t seed = 1;
    struct error error;
    text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, genome, LENGTH);
    struct rlz_parser *parser = rlz_parser_new(ALPHABET_DNA, &error);
    feed(parser, &(struct string){genome, LENGTH}, 1, LENGTH);
    for (size_t at = EVERY / 2; at < LENGTH; at += EVERY) {
        genome[at] = genome[at] == 'A' ? 'C' : 'A';
    }
    feed(parser, &(struct string){genome, LENGTH}, 1, LENGTH);
    assert_int_equal(rlz_parser_novelty(parser).novel_symbols, LENGTH);
    assert_int_equal(rlz_parser_novelty(parser).phrases, 2 + LENGTH / EVERY);
    rlz_parser_free(parser);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_stretch_of_either_strand_reads_back),
        cmocka_unit_test(parse_does_not_depend_on_how_letters_arrive),
        cmocka_unit_test(split_in_mid_record_equals_two_parses),
        cmocka_unit_test(a_copy_costs_one_phrase_for_each_substitution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

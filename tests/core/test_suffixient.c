#include "core/suffixient/suffixient.h"
#include "tests/engine_suite.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

#include <stdlib.h>
#include <string.h>

/* main sets the layout. */
static struct build_options dna = {ALPHABET_DNA, true, 1U << ENGINE_SUFFIXIENT, .threads = 1};

static size_t common_suffix(const uint16_t *symbols, size_t a, size_t b) {
    size_t length = 0;
    while (length < a && length < b && symbols[a - 1 - length] == symbols[b - 1 - length] &&
           symbols[a - 1 - length] != BREAK) {
        length++;
    }
    return length;
}

/* The extensions that are no suffix of another, by the definition. */
static size_t naive_chi(const uint16_t *symbols, size_t total) {
    size_t *lengths = calloc(total + 1, sizeof *lengths);
    for (size_t i = 0; i < total; i++) {
        for (size_t j = 0; j < total && symbols[i] != BREAK; j++) {
            size_t length = symbols[i] != symbols[j] ? common_suffix(symbols, i, j) + 1 : 0;
            lengths[i] = length > lengths[i] ? length : lengths[i];
        }
    }
    size_t count = 0;
    for (size_t i = 0; i < total; i++) {
        bool covered = lengths[i] == 0;
        for (size_t j = 0; j < total && !covered; j++) {
            covered = (lengths[j] > lengths[i] || (lengths[j] == lengths[i] && j < i)) &&
                      common_suffix(symbols, i + 1, j + 1) >= lengths[i];
        }
        count += !covered;
    }
    free(lengths);
    return count;
}

static void the_set_is_a_smallest_one(void **state) {
    (void)state;
    for (uint64_t round = 0; round < 300; round++) {
        uint64_t seed = round;
        uint8_t letters[120];
        size_t length = 1 + random_below(&seed, sizeof letters);
        size_t cut = random_below(&seed, length);
        struct build_options options = dna;
        options.alphabet = round % ALPHABET_COUNT;
        options.both_strands = round % 6 == 0;
        options.layout = options.alphabet == ALPHABET_DNA ? dna.layout : LAYOUT_FLAT;
        text_generate(&seed, round % TEXT_KINDS, options.alphabet, letters, length);
        struct fixture fixture;
        fixture_open(&fixture, &options, (struct string[]){{letters, cut}, {letters + cut, length - cut}}, 2);
        assert_int_equal(fixture.measures.chi, naive_chi(fixture.oracle.symbols, text_total(&fixture.oracle.shape)));
        fixture_close(&fixture);
    }
}

/* Records that end alike fill one bucket with many lines of tied keys, and their starts bring escapes. */
static void crowded_buckets_equal_the_oracle(void **state) {
    (void)state;
    enum {
        RECORDS = 500,
        LENGTH = 40,
        PATTERNS = 100
    };
    static uint8_t letters[RECORDS * LENGTH];
    static uint8_t queries[PATTERNS][2 * LENGTH];
    for (uint64_t round = 0; round < 4; round++) {
        uint64_t seed = round;
        struct string records[RECORDS];
        struct string patterns[PATTERNS];
        text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, letters, sizeof letters);
        for (size_t i = 0; i < RECORDS; i++) {
            size_t skipped = random_below(&seed, 2) * random_below(&seed, LENGTH);
            memset(letters + i * LENGTH + 12, "AT"[round % 2], 10 + round * 4);
            records[i] = (struct string){letters + i * LENGTH + skipped, LENGTH - skipped};
            if (i < PATTERNS) {
                patterns[i] = (struct string){queries[i], sizeof queries[i]};
            }
        }
        for (size_t i = 0; i < PATTERNS; i++) {
            pattern_generate(&seed, ALPHABET_DNA, (struct string){letters, sizeof letters}, queries[i],
                             sizeof queries[i]);
        }
        struct fixture fixture;
        fixture_open(&fixture, &dna, records, RECORDS);
        fixture_check(&fixture, patterns, PATTERNS, 20);
        fixture_close(&fixture);
    }
}

/* Matches that span whole pieces, and a long MEM at every period. */
static void long_tandem_repeats_equal_the_oracle(void **state) {
    (void)state;
    enum {
        PATTERN = 42000
    };
    static uint8_t letters[PATTERN];
    const size_t periods[] = {1, 2, 7, 171};
    for (uint64_t round = 0; round < 8; round++) {
        uint64_t seed = round;
        size_t period = periods[round % 4];
        text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, letters, period);
        for (size_t i = period; i < PATTERN; i++) {
            letters[i] = letters[i - period];
        }
        letters[PATTERN - 1 - random_below(&seed, PATTERN / 4)] = 'C';
        struct fixture fixture;
        fixture_open(&fixture, &dna, (struct string[]){{letters + 3, round < 4 ? 900 : 17000}, {letters + 1, 700}}, 2);
        fixture_check(&fixture, &(struct string){letters, PATTERN}, 1, round % 2 ? 31 : 5000);
        fixture_close(&fixture);
    }
}

/* Copies of the text, then noise, then copies again: pieces are shortened at every kind of place, or not at all. */
static void long_patterns_of_changing_likeness_equal_the_oracle(void **state) {
    (void)state;
    enum {
        TEXT = 3000,
        PATTERN = 45000
    };
    static uint8_t text[TEXT];
    static uint8_t letters[2][PATTERN];
    const uint32_t min_lengths[] = {3, 12, 31, 200, 2500, 20000};
    for (uint64_t round = 0; round < 6; round++) {
        uint64_t seed = round;
        text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, text, TEXT);
        text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, letters[0], sizeof letters);
        for (size_t at = 0; at + TEXT < sizeof letters; at += random_below(&seed, 8) ? 0 : random_below(&seed, TEXT)) {
            size_t from = random_below(&seed, TEXT >> random_below(&seed, 4));
            memcpy((uint8_t *)letters + at, text + from, TEXT - from);
            at += TEXT - from;
        }
        struct fixture fixture;
        fixture_open(&fixture, &dna, &(struct string){text, TEXT}, 1);
        fixture_check(&fixture, (struct string[]){{letters[0], PATTERN}, {letters[1], PATTERN}}, 2, min_lengths[round]);
        fixture_close(&fixture);
    }
}

static void only_a_piece_of_many_searches_is_shortened(void **state) {
    (void)state;
    enum {
        LENGTH = NEVER_SHORTENED + 1
    };
    static uint8_t letters[2 * LENGTH];
    uint64_t seed = 1;
    struct error error;
    struct fixture fixture;
    struct mem_lists found = {0};
    text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, letters, sizeof letters);
    fixture_open(&fixture, &dna, &(struct string){letters, LENGTH}, 1);
    const struct pattern patterns[] = {{0, LENGTH}, {LENGTH, LENGTH}, {LENGTH, LENGTH - 1}};
    uint32_t lengths[] = {LENGTH, LENGTH, LENGTH - 1};
    struct search_task task = {{letters, patterns, 3}, {1, true}, .lengths = lengths};
    void *scratch = suffixient_engine.scratch_new(fixture.index, &error);
    assert_true(suffixient_engine.search(fixture.index, scratch, &task, &found, &error));
    assert_int_equal(lengths[0], LENGTH);
    assert_in_range(lengths[1], 1, LENGTH / 10);
    assert_int_equal(lengths[2], LENGTH - 1);
    suffixient_engine.scratch_free(scratch);
    mem_lists_free(&found);
    fixture_close(&fixture);
}

/* The sanitizers catch a stray read. */
static void altered_sections_are_refused_or_harmless(void **state) {
    (void)state;
    enum {
        LENGTH = 2000
    };
    static uint8_t letters[LENGTH];
    uint64_t seed = 7;
    struct fixture fixture;
    struct error error;
    struct mem_lists found = {0};
    text_generate(&seed, TEXT_MUTATED, ALPHABET_DNA, letters, LENGTH);
    fixture_open(&fixture, &dna, (struct string[]){{letters, 900}, {letters + 950, 700}}, 2);
    unsigned refused = 0;
    for (unsigned round = 0; round < 2000; round++) {
        const struct section *section = &fixture.sections.items[round % fixture.sections.count];
        uint8_t *byte = (uint8_t *)section->data + random_below(&seed, section->size);
        uint8_t flip = 1 + random_below(&seed, 255);
        *byte ^= flip;
        void *index = suffixient_engine.open(&fixture.sections, &fixture.oracle.shape, &error);
        refused += !index;
        if (index) {
            struct searcher *searcher = searcher_new(&suffixient_engine, index, ALPHABET_DNA, &error);
            struct batch batch = {letters, &(struct pattern){0, LENGTH}, 1};
            assert_true(
                searcher_run(searcher, &batch, &(struct search_options){1 + round % 2 * 30, true}, &found, &error));
            for (size_t i = 0; i < found.count; i++) {
                assert_in_range(found.mems[i].start + found.mems[i].length, 1, LENGTH);
                assert_in_range(found.mems[i].position & ~MEM_REVERSE, 0, fixture.oracle.shape.length - 1);
            }
            searcher_free(searcher);
            suffixient_engine.close(index);
        }
        *byte ^= flip;
    }
    assert_in_range(refused, 1, 1999);
    mem_lists_free(&found);
    fixture_close(&fixture);
}

/* Reads with a few errors, from related records that are long or short: matches cross between the levels all the time.
 */
static void reads_from_related_records_equal_the_oracle(void **state) {
    (void)state;
    enum {
        GENOME = 600,
        RECORDS = 60,
        READS = 150,
        READ = 120
    };
    static uint8_t genome[GENOME];
    static uint8_t letters[RECORDS + READS][GENOME];
    for (uint64_t round = 0; round < 104; round++) {
        uint64_t seed = round;
        struct string strings[RECORDS + READS];
        struct build_options options = dna;
        options.both_strands = round % 4;
        options.node_length = node_length_in_turn(round);
        text_generate(&seed, round % 5 ? TEXT_RANDOM : TEXT_MUTATED, ALPHABET_DNA, genome, GENOME);
        /* Without C and G, whole lines of nodes lack a read's next base. */
        for (size_t i = 0; round % 4 == 3 && i < GENOME; i++) {
            genome[i] = random_below(&seed, 40) ? "AT"[genome[i] < 'G'] : genome[i];
        }
        for (size_t i = 0; i < RECORDS + READS; i++) {
            size_t length = 1 + random_below(&seed, i >= RECORDS ? READ : round % 8 != 6 ? GENOME : 30);
            memcpy(letters[i], genome + random_below(&seed, GENOME - length + 1), length);
            for (size_t errors = random_below(&seed, length / (i < RECORDS ? 60 : 12) + 2); errors; errors--) {
                letters[i][random_below(&seed, length)] = "ACGT"[random_below(&seed, 4)];
            }
            strings[i] = (struct string){letters[i], length};
        }
        struct fixture fixture;
        fixture_open(&fixture, &options, strings, RECORDS >> round / 21 % 3);
        fixture_check(&fixture, strings + RECORDS, READS, 2 + random_below(&seed, 40));
        fixture_close(&fixture);
    }
}

int main(int argc, char **argv) {
    dna.layout = argc > 1 && strcmp(argv[1], "flat") == 0 ? LAYOUT_FLAT : LAYOUT_COMPACT;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_set_is_a_smallest_one),
        cmocka_unit_test(crowded_buckets_equal_the_oracle),
        cmocka_unit_test(long_tandem_repeats_equal_the_oracle),
        cmocka_unit_test(long_patterns_of_changing_likeness_equal_the_oracle),
        cmocka_unit_test(only_a_piece_of_many_searches_is_shortened),
        cmocka_unit_test(reads_from_related_records_equal_the_oracle),
        cmocka_unit_test(altered_sections_are_refused_or_harmless),
    };
    struct suite suite = {ENGINE_SUFFIXIENT, .layout = dna.layout, .binary_length = 7, .rounds = 32, .longest = 14000};
    return engine_suite_run("suffixient", suite) + cmocka_run_group_tests(tests, NULL, NULL);
}

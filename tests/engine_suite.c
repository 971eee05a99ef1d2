#include "tests/engine_suite.h"

#include "core/engines/engines.h"
#include "core/occurrences/phi.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

#include <stdlib.h>
#include <string.h>

#define assert_done(call)                                                                                              \
    if (!(call)) {                                                                                                     \
        fail_msg("%s", error.message);                                                                                 \
        abort();                                                                                                       \
    }

void fixture_open(struct fixture *fixture, const struct build_options *options, const struct string *records,
                  size_t count) {
    *fixture = (struct fixture){
        .oracle = oracle_new(options->alphabet, options->both_strands, records, count),
        .engine = engine_get(__builtin_ctz(options->engines)),
    };
    struct error error;
    struct text_shape shape;
    struct builder *builder = builder_new(options, &error);
    assert_done(builder);
    builder_feed(builder, options->alphabet, records, count);
    assert_done(builder_finish(builder, &fixture->sections, &shape, &fixture->measures, &error));
    builder_free(builder);
    assert_int_equal(shape.length, fixture->oracle.shape.length);
    for (size_t i = 0; i < fixture->sections.count; i++) {
        const char *name = fixture->sections.items[i].name;
        assert_true(engine_uses_section(__builtin_ctz(options->engines), name) || strstr(name, PHI_PREFIX) == name);
    }

    fixture->index = fixture->engine->open(&fixture->sections, &shape, &error);
    assert_done(fixture->index && fixture->engine->verify(fixture->index, &error));
    fixture->searcher = searcher_new(fixture->engine, fixture->index, shape.alphabet, &error);
    assert_done(fixture->searcher);
    uint16_t *symbols = malloc((shape.length + 1) * sizeof *symbols);
    fixture->engine->extract(fixture->index, 0, shape.length, symbols);
    assert_memory_equal(symbols, fixture->oracle.symbols, shape.length * sizeof *symbols);
    free(symbols);
}

void fixture_close(struct fixture *fixture) {
    searcher_free(fixture->searcher);
    fixture->engine->close(fixture->index);
    sections_free(&fixture->sections);
    oracle_free(&fixture->oracle);
}

static void search_all(struct fixture *fixture, const struct string *patterns, size_t count,
                       struct search_options options, struct mem_lists *out) {
    struct error error;
    struct pattern *places = malloc((count + 1) * sizeof *places);
    size_t total = 0;
    for (size_t i = 0; i < count; total += patterns[i++].length) {
        places[i] = (struct pattern){total, patterns[i].length};
    }
    uint8_t *letters = malloc(total + !total);
    for (size_t i = 0; i < count; i++) {
        memcpy(letters + places[i].from, patterns[i].letters, patterns[i].length);
    }
    assert_done(searcher_run(fixture->searcher, &(struct batch){letters, places, count}, &options, out, &error));
    assert_int_equal(out->lists, count);
    free(letters);
    free(places);
}

static void check_list(const struct fixture *fixture, struct string pattern, const uint32_t *ms,
                       struct search_options options, const struct mem_lists *found, size_t list) {
    struct mem *expected = malloc((pattern.length + 1) * sizeof *expected);
    size_t count = oracle_mems(ms, pattern.length, options.min_length, expected);
    size_t begin = mem_lists_begin(found, list);
    for (size_t i = 0; i < count && begin + i < found->ends[list]; i++) {
        struct mem mem = found->mems[begin + i];
        assert_int_equal(mem.start, expected[i].start);
        assert_int_equal(mem.length, expected[i].length);
        assert_true(!options.positions || oracle_holds(&fixture->oracle, pattern, mem));
    }
    assert_int_equal(found->ends[list] - begin, count);
    free(expected);
}

/* A pattern's positions must not depend on its neighbours in the batch. */
static void check_alone(struct fixture *fixture, struct string pattern, struct search_options options,
                        const struct mem_lists *found, size_t list) {
    struct mem_lists alone = {0};
    search_all(fixture, &pattern, 1, options, &alone);
    size_t begin = mem_lists_begin(found, list);
    assert_int_equal(alone.count, found->ends[list] - begin);
    if (alone.count) {
        assert_memory_equal(alone.mems, found->mems + begin, alone.count * sizeof *alone.mems);
    }
    mem_lists_free(&alone);
}

void fixture_check(struct fixture *fixture, const struct string *patterns, size_t count, uint32_t min_length) {
    enum {
        WAYS = 3
    };
    const struct search_options ways[WAYS] = {{1, true}, {min_length, true}, {min_length % 2 ? min_length : 1, false}};
    struct mem_lists found[WAYS] = {0};
    for (int way = 0; way < WAYS; way++) {
        search_all(fixture, patterns, count, ways[way], &found[way]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t *ms = malloc((patterns[i].length + 1) * sizeof *ms);
        oracle_ms(&fixture->oracle, patterns[i], ms);
        for (int way = 0; way < WAYS; way++) {
            check_list(fixture, patterns[i], ms, ways[way], &found[way], i);
        }
        if (i % 4 == 1) {
            check_alone(fixture, patterns[i], ways[i / 4 % 2], &found[i / 4 % 2], i);
        }
        free(ms);
    }
    for (int way = 0; way < WAYS; way++) {
        mem_lists_free(&found[way]);
    }
}

static struct build_options options_for(const struct suite *suite, enum alphabet alphabet, bool both_strands) {
    return (struct build_options){alphabet,
                                  both_strands,
                                  1U << suite->engine,
                                  .threads = 1,
                                  .handover = suite->handover,
                                  .layout = alphabet == ALPHABET_DNA ? suite->layout : LAYOUT_DEFAULT};
}

static void worked_example_gives_its_mems(void **state) {
    struct fixture fixture;
    struct build_options options = options_for(*state, ALPHABET_BYTES, false);
    struct string text = string_of("aaabbbcc");
    struct string pattern = string_of("ccabb");
    struct mem_lists found = {0};
    fixture_open(&fixture, &options, &text, 1);
    search_all(&fixture, &pattern, 1, (struct search_options){1, true}, &found);
    assert_int_equal(found.count, 2);
    assert_memory_equal(found.mems, ((struct mem[]){{0, 2, 6}, {2, 3, 2}}), 2 * sizeof(struct mem));
    uint32_t ms[5];
    oracle_ms(&fixture.oracle, pattern, ms);
    assert_memory_equal(ms, ((uint32_t[]){2, 1, 3, 2, 1}), sizeof ms);
    mem_lists_free(&found);
    fixture_close(&fixture);
}

static void edge_texts_equal_the_oracle(void **state) {
    const char *const texts[][2] = {{"AAAC", "GTTT"}, {"ACNNGT", ""}, {"NNNN", ""},
                                    {"", "A"},        {"A", "A"},     {"T", "acgu"}};
    const struct string patterns[] = {string_of("ACGT"), string_of("ACNNGT"), string_of(""),
                                      string_of("N"),    string_of("A"),      string_of("TTTTAAAACGUN")};
    for (size_t i = 0; i < 2 * sizeof texts / sizeof *texts; i++) {
        struct fixture fixture;
        struct build_options options = options_for(*state, ALPHABET_DNA, i % 2);
        fixture_open(&fixture, &options, (struct string[]){string_of(texts[i / 2][0]), string_of(texts[i / 2][1])}, 2);
        fixture_check(&fixture, patterns, sizeof patterns / sizeof *patterns, 2);
        fixture_close(&fixture);
    }
}

static void all_small_binary_texts_equal_the_oracle(void **state) {
    const struct suite *suite = *state;
    size_t count = (UINT64_C(2) << suite->binary_length) - 2;
    uint8_t *letters = malloc(count * suite->binary_length);
    struct string *words = malloc(count * sizeof *words);
    for (size_t i = 0; i < count; i++) {
        uint8_t *word = letters + i * suite->binary_length;
        size_t length = 0;
        for (size_t bits = i + 2; bits > 1; bits /= 2) {
            word[length++] = "AT"[bits % 2];
        }
        words[i] = (struct string){word, length};
    }
    for (size_t i = 0; i < 2 * count; i++) {
        struct fixture fixture;
        struct build_options options = options_for(suite, ALPHABET_DNA, i % 2);
        options.node_length = suite->layout == LAYOUT_COMPACT ? node_length_in_turn(i / 2 % 3) : 0;
        fixture_open(&fixture, &options, &words[i / 2], 1);
        fixture_check(&fixture, words, count, 2 + i % 3);
        fixture_close(&fixture);
    }
    free(words);
    free(letters);
}

/* A length up to `longest`, with every order of magnitude about as likely. */
static size_t random_length(uint64_t *seed, size_t longest) {
    return 1 + random_below(seed, (longest >> random_below(seed, 7)) + 1);
}

static void check_seeded_text(const struct suite *suite, enum text_kind kind, unsigned round) {
    enum {
        MOST_RECORDS = 40,
        PATTERNS = 10
    };
    uint64_t seed = round * TEXT_KINDS + kind;
    bool compact = suite->layout == LAYOUT_COMPACT;
    enum alphabet alphabet = compact || round % 4 < 2 ? ALPHABET_DNA : round % 4 - 1;
    struct build_options options = options_for(suite, alphabet, compact ? round / 2 % 2 : round % 4 == 1);
    options.node_length = compact ? node_length_in_turn(round) : 0;
    options.threads = 1 + round % 3;

    size_t length = random_length(&seed, suite->longest);
    uint8_t *text = malloc(length);
    text_generate(&seed, kind, alphabet, text, length);
    for (size_t unknown = random_below(&seed, 2) * random_below(&seed, 6); unknown; unknown--) {
        text[random_below(&seed, length)] = alphabet == ALPHABET_DNA ? 'N' : 'X';
    }
    struct string records[MOST_RECORDS];
    size_t count = random_length(&seed, MOST_RECORDS - 1);
    for (size_t i = 0, at = 0; i < count; at += records[i++].length) {
        size_t rest = length - at;
        records[i] =
            (struct string){text + at, i + 1 == count ? rest : random_below(&seed, 2 * rest / (count - i) + 1)};
    }

    uint8_t *letters = malloc(PATTERNS * (suite->longest + 1));
    struct string patterns[PATTERNS] = {{text, length}};
    for (size_t i = 1; i < PATTERNS; i++) {
        uint8_t *pattern = letters + i * (suite->longest + 1);
        patterns[i] =
            (struct string){pattern, random_length(&seed, i < 3 ? suite->longest : 300 % (suite->longest + 1))};
        pattern_generate(&seed, alphabet, patterns[0], pattern, patterns[i].length);
    }

    struct fixture fixture;
    fixture_open(&fixture, &options, records, count);
    fixture_check(&fixture, patterns, PATTERNS, 1 + random_length(&seed, round % 5 ? 200 : suite->longest));
    fixture_close(&fixture);
    free(letters);
    free(text);
}

#define SEEDED_TEST(name, kind)                                                                                        \
    static void name(void **state) {                                                                                   \
        const struct suite *suite = *state;                                                                            \
        for (unsigned round = 0; round < suite->rounds; round++) {                                                     \
            check_seeded_text(suite, kind, round);                                                                     \
        }                                                                                                              \
    }

SEEDED_TEST(random_texts_equal_the_oracle, TEXT_RANDOM)
SEEDED_TEST(periodic_texts_equal_the_oracle, TEXT_PERIODIC)
SEEDED_TEST(fibonacci_texts_equal_the_oracle, TEXT_FIBONACCI)
SEEDED_TEST(thue_morse_texts_equal_the_oracle, TEXT_THUE_MORSE)
SEEDED_TEST(mutated_copies_equal_the_oracle, TEXT_MUTATED)

int engine_suite_run(const char *name, struct suite suite) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(worked_example_gives_its_mems, &suite),
        cmocka_unit_test_prestate(edge_texts_equal_the_oracle, &suite),
        cmocka_unit_test_prestate(all_small_binary_texts_equal_the_oracle, &suite),
        cmocka_unit_test_prestate(random_texts_equal_the_oracle, &suite),
        cmocka_unit_test_prestate(periodic_texts_equal_the_oracle, &suite),
        cmocka_unit_test_prestate(fibonacci_texts_equal_the_oracle, &suite),
        cmocka_unit_test_prestate(thue_morse_texts_equal_the_oracle, &suite),
        cmocka_unit_test_prestate(mutated_copies_equal_the_oracle, &suite),
    };
    return cmocka_run_group_tests_name(name, tests, NULL, NULL);
}

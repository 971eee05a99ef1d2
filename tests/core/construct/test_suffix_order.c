#include "core/base/buffer.h"
#include "core/construct/pfp/prefix_free.h"
#include "core/construct/suffix_order.h"
#include "core/text/rlz_parser.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

#include <errno.h>
#include <stdlib.h>

/** One text, both as a build holds it and plainly. */
struct sorted_fixture {
    struct text text;
    struct rlz rlz;
    struct sections sections;
    struct size_estimator *size_estimator;
    struct oracle oracle;
};

struct runs {
    struct suffix_run *items;
    size_t count;
    size_t capacity;
};

/** Each record is `record_length` letters, or what is left. */
static void set_up(struct sorted_fixture *fixture, enum alphabet alphabet, bool both_strands, struct string letters,
                   size_t record_length) {
    struct error error;
    *fixture = (struct sorted_fixture){.size_estimator = size_estimator_new(alphabet, both_strands, &error)};
    struct rlz_parser *parser = rlz_parser_new(alphabet, &error);
    size_t count = (letters.length + record_length - 1) / record_length;
    struct string *records = calloc(count + 1, sizeof *records);
    assert_true(fixture->size_estimator && parser && records);
    for (size_t i = 0; i < count; i++) {
        size_t left = letters.length - i * record_length;
        records[i] = (struct string){letters.letters + i * record_length, left < record_length ? left : record_length};
        assert_true(rlz_parser_append(parser, records[i].letters, records[i].length, &error));
        assert_true(rlz_parser_break(parser, &error));
        size_estimator_append(fixture->size_estimator, records[i].letters, records[i].length / 2);
        size_estimator_append(fixture->size_estimator, records[i].letters + records[i].length / 2,
                              (records[i].length + 1) / 2);
        size_estimator_break(fixture->size_estimator);
    }
    fixture->oracle = oracle_new(alphabet, both_strands, records, count);
    assert_true(rlz_parser_finish(parser, &fixture->sections, &fixture->rlz, &error));
    fixture->text = (struct text){
        .shape = fixture->oracle.shape,
        .novelty = rlz_parser_novelty(parser),
        .rlz = &fixture->rlz,
        .size_estimator = fixture->size_estimator,
    };
    rlz_parser_free(parser);
    free(records);
}

static void set_up_generated(struct sorted_fixture *fixture, uint64_t seed, enum text_kind kind, enum alphabet alphabet,
                             size_t length, size_t record_length) {
    uint8_t *letters = malloc(length);
    assert_non_null(letters);
    bool both_strands = alphabet == ALPHABET_DNA && random_below(&seed, 2);
    text_generate(&seed, kind, alphabet, letters, length);
    set_up(fixture, alphabet, both_strands, (struct string){letters, length}, record_length);
    free(letters);
}

static void tear_down(struct sorted_fixture *fixture) {
    sections_free(&fixture->sections);
    size_estimator_free(fixture->size_estimator);
    oracle_free(&fixture->oracle);
}

static bool collect(void *context, const struct suffix_run *runs, size_t count, struct error *error) {
    struct runs *all = context;
    if (!array_reserve(all->items, all->capacity, all->count + count, error)) {
        return false;
    }
    memcpy(all->items + all->count, runs, count * sizeof *runs);
    all->count += count;
    return true;
}

static int compare_prefixes(const void *left, const void *right, void *context) {
    const uint16_t *symbols = context;
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    for (; a && b; a--, b--) {
        if (symbols[a - 1] != symbols[b - 1]) {
            return (symbols[a - 1] + 1) % (BREAK + 1) - (symbols[b - 1] + 1) % (BREAK + 1);
        }
    }
    return (a > 0) - (b > 0);
}

static uint64_t common_suffix(const uint16_t *symbols, uint64_t a, uint64_t b) {
    uint64_t length = 0;
    for (; a && b && symbols[a - 1] == symbols[b - 1] && symbols[a - 1] != BREAK; a--, b--) {
        length++;
    }
    return length;
}

static bool same_node(const uint16_t *symbols, uint64_t a, uint64_t b, unsigned node_length) {
    uint64_t common = common_suffix(symbols, a, b);
    return common >= node_length ||
           (common < a && common < b && symbols[a - common - 1] == BREAK && symbols[b - common - 1] == BREAK);
}

static struct runs naive_runs(const struct oracle *oracle, unsigned node_length) {
    uint64_t total = text_total(&oracle->shape);
    uint64_t *order = calloc(total, sizeof *order);
    struct runs runs = {.items = calloc(total, sizeof *runs.items)};
    assert_true(order && runs.items);
    for (uint64_t i = 0; i < total; i++) {
        order[i] = i;
    }
    uint16_t *symbols = oracle->symbols;
    qsort_r(order, total, sizeof *order, compare_prefixes, symbols);
    for (uint64_t first = 0, last = 0; first < total; first = ++last) {
        while (last + 1 < total && symbols[order[last + 1]] == symbols[order[first]] &&
               same_node(symbols, order[last], order[last + 1], node_length)) {
            last++;
        }
        runs.items[runs.count++] = (struct suffix_run){
            .first = order[first],
            .last = order[last],
            .common_before = first ? common_suffix(symbols, order[first - 1], order[first]) : 0,
            .common_within = first == last ? UINT64_MAX : common_suffix(symbols, order[first], order[last]),
            .symbol = symbols[order[first]],
            .begins_node = first ? !same_node(symbols, order[first - 1], order[first], node_length) : node_length,
        };
    }
    free(order);
    return runs;
}

static struct runs routed_runs(const struct text *text, enum route route, unsigned threads, unsigned node_length) {
    struct build_options options = {.threads = threads, .route = route, .node_length = node_length};
    struct runs runs = {0};
    struct error error;
    assert_true(suffix_order_stream(text, &options, collect, &runs, &error));
    return runs;
}

static struct runs parsed_runs(const struct text *text, unsigned width, unsigned spacing, bool buckets,
                               unsigned threads, unsigned node_length) {
    struct parse_plan plan = {.window = {width, alphabet_bits(text->shape.alphabet)},
                              .spacing = spacing,
                              .buckets = buckets,
                              .pass_size = spacing % 3 ? 0 : 50000};
    struct build_options options = {.threads = threads, .node_length = node_length};
    struct runs runs = {0};
    struct error error;
    assert_true(prefix_free_stream(text, &plan, &options, collect, &runs, &error));
    return runs;
}

/** Frees `actual`. */
static void assert_same_runs(struct runs actual, const struct runs *expected) {
    assert_int_equal(actual.count, expected->count);
    for (size_t i = 0; i < actual.count; i++) {
        assert_int_equal(actual.items[i].symbol, expected->items[i].symbol);
        assert_int_equal(actual.items[i].begins_node, expected->items[i].begins_node);
        assert_int_equal(actual.items[i].first, expected->items[i].first);
        assert_int_equal(actual.items[i].last, expected->items[i].last);
        assert_int_equal(actual.items[i].common_before, expected->items[i].common_before);
        assert_int_equal(actual.items[i].common_within, expected->items[i].common_within);
    }
    free(actual.items);
}

static void both_routes_give_the_naive_runs(void **state) {
    (void)state;
    for (uint64_t trial = 0; trial < 600; trial++) {
        uint64_t seed = trial;
        size_t length = 1 + random_below(&seed, trial % 4 ? 400 : 12);
        size_t record_length = 1 + random_below(&seed, trial % 7 ? 2 * length : 4);
        struct sorted_fixture fixture;
        set_up_generated(&fixture, seed, trial % TEXT_KINDS, trial % ALPHABET_COUNT, length, record_length);
        unsigned nodes = random_below(&seed, 4);
        struct runs expected = naive_runs(&fixture.oracle, nodes);
        assert_same_runs(routed_runs(&fixture.text, ROUTE_SUFFIX_ARRAY, 1, nodes), &expected);
        assert_same_runs(routed_runs(&fixture.text, ROUTE_PREFIX_FREE, 2, nodes), &expected);
        for (unsigned spacing = 1; spacing < 10; spacing *= 3) {
            unsigned width = 3 + random_below(&seed, 3);
            assert_same_runs(parsed_runs(&fixture.text, width, spacing, false, 1, nodes), &expected);
            assert_same_runs(parsed_runs(&fixture.text, width, spacing, true, 1, nodes), &expected);
        }
        free(expected.items);
        tear_down(&fixture);
    }
}

static void assert_routes_agree(struct sorted_fixture *fixture, unsigned nodes) {
    struct runs expected = routed_runs(&fixture->text, ROUTE_SUFFIX_ARRAY, 2, nodes);
    assert_same_runs(routed_runs(&fixture->text, ROUTE_PREFIX_FREE, 3, nodes), &expected);
    assert_same_runs(parsed_runs(&fixture->text, max_u64(4, nodes), 4, false, 3, nodes), &expected);
    assert_same_runs(parsed_runs(&fixture->text, max_u64(6, nodes), 100, true, 3, nodes), &expected);
    assert_same_runs(parsed_runs(&fixture->text, max_u64(3, nodes), 9, true, 2, nodes), &expected);
    free(expected.items);
    tear_down(fixture);
}

static void the_routes_agree_across_chunks_blocks_and_threads(void **state) {
    (void)state;
    for (unsigned kind = 0; kind < TEXT_KINDS; kind++) {
        struct sorted_fixture fixture;
        set_up_generated(&fixture, kind, kind, kind == TEXT_PERIODIC ? ALPHABET_BYTES : ALPHABET_DNA, 150000, 70000);
        assert_routes_agree(&fixture, kind == TEXT_PERIODIC || kind == TEXT_FIBONACCI ? 0 : 12 + kind);
    }
}

/** Their BREAKs make one group that spans blocks and has more runs than a block's buffer. */
static void the_routes_agree_on_many_tiny_segments(void **state) {
    (void)state;
    struct sorted_fixture fixture;
    set_up_generated(&fixture, 1, TEXT_RANDOM, ALPHABET_PROTEIN, 320000, 4);
    assert_routes_agree(&fixture, 0);
    set_up_generated(&fixture, 1, TEXT_RANDOM, ALPHABET_DNA, 100000, 9);
    assert_routes_agree(&fixture, 8);
}

/** Periodic stretches of few patterns and of lengths that are equal, close or far apart, with little between them. */
static struct string periodic_stretches(uint64_t seed, uint8_t *letters, size_t length) {
    static const char *const patterns[] = {"A", "A", "T", "C", "AC", "AAAAC", "TTAGGG", "AAAAAAAAAAC"};
    uint64_t first_pattern = random_below(&seed, 7);
    for (size_t at = 0; at < length;) {
        const char *pattern = patterns[first_pattern + random_below(&seed, 2)];
        size_t size = strlen(pattern);
        size_t phase = random_below(&seed, size);
        size_t end = at + ABRIDGED_KEPT * (2 + random_below(&seed, 6)) / 2;
        end += random_below(&seed, 2) * random_below(&seed, random_below(&seed, 2) ? 3 : ABRIDGED_STEP);
        for (; at < end && at < length; at++) {
            letters[at] = pattern[phase++ % size];
        }
        for (size_t between = random_below(&seed, 3); between && at < length; between--) {
            letters[at++] = "ACGT"[random_below(&seed, 4)];
        }
    }
    return (struct string){letters, length};
}

static void abridging_periodic_stretches_changes_no_run(void **state) {
    (void)state;
    static uint8_t letters[160000];
    unsigned abridged_texts = 0;
    for (uint64_t seed = 0; seed < 28; seed++) {
        struct sorted_fixture fixture;
        struct string text = periodic_stretches(seed, letters, sizeof letters / 2);
        memcpy(letters + text.length, letters + seed * 700, text.length - seed * 700);
        text.length += text.length - seed * 700;
        set_up(&fixture, ALPHABET_DNA, seed % 4 == 0, text, seed % 3 ? sizeof letters : sizeof letters / 2);
        struct abridged abridged;
        struct error error;
        assert_true(abridged_init(&abridged, &fixture.text, &error));
        abridged_texts += abridged.gap_count > 1;
        abridged_free(&abridged);
        unsigned nodes = seed % 2 ? 0 : LONGEST_NODE - seed / 2;
        struct runs expected = routed_runs(&fixture.text, ROUTE_SUFFIX_ARRAY, 1, nodes);
        assert_same_runs(routed_runs(&fixture.text, ROUTE_PREFIX_FREE, 2, nodes), &expected);
        free(expected.items);
        tear_down(&fixture);
    }
    assert_true(abridged_texts >= 10);
}

static void an_empty_text_has_no_runs(void **state) {
    (void)state;
    struct sorted_fixture fixture;
    set_up(&fixture, ALPHABET_DNA, true, string_of(""), 1);
    assert_int_equal(routed_runs(&fixture.text, ROUTE_PREFIX_FREE, 2, 0).count, 0);
    assert_int_equal(routed_runs(&fixture.text, ROUTE_SUFFIX_ARRAY, 2, 0).count, 0);
    tear_down(&fixture);
}

static bool refuse_second_call(void *context, const struct suffix_run *runs, size_t count, struct error *error) {
    (void)runs, (void)count;
    return ++*(int *)context != 2 || error_set(error, ENOSPC, "full");
}

static void an_error_from_the_sink_ends_the_stream(void **state) {
    (void)state;
    struct sorted_fixture fixture;
    set_up_generated(&fixture, 1, TEXT_RANDOM, ALPHABET_DNA, 200000, 200000);
    for (enum route route = ROUTE_SUFFIX_ARRAY; route <= ROUTE_PREFIX_FREE; route++) {
        struct build_options options = {.threads = 4, .route = route};
        struct error error;
        int calls = 0;
        assert_false(suffix_order_stream(&fixture.text, &options, refuse_second_call, &calls, &error));
        assert_int_equal(error.code, ENOSPC);
        assert_int_equal(calls, 2);
    }
    tear_down(&fixture);
}

static void assert_size_estimator_foretells(struct sorted_fixture *fixture) {
    for (unsigned level = 0; level < SIZE_ESTIMATOR_LEVELS; level++) {
        struct parse_plan plan = prefix_free_plan(&fixture->text, level, 0);
        struct build_options options = {.threads = 1};
        struct parse parse;
        struct error error;
        struct abridged abridged;
        assert_true(abridged_init(&abridged, &fixture->text, &error));
        assert_true(parse_text(&parse, &abridged, &plan, &options, &error));
        abridged_free(&abridged);
        struct size_estimate predicted = size_estimator_predict(fixture->size_estimator, level);
        uint64_t symbols = parse.starts[parse.distinct];
        assert_int_equal(predicted.phrases, parse.length);
        assert_in_range(predicted.symbols, symbols * 9 / 10, symbols * 11 / 10);
        assert_in_range(predicted.distinct, parse.distinct * 8 / 10, parse.distinct * 12 / 10);
        parse_free(&parse);
    }
    tear_down(fixture);
}

/** 40 records: copies of one with a substitution every 500 bases, every other one reverse-complemented. */
static struct string related_records(uint8_t *letters, size_t length) {
    uint64_t seed = 1;
    size_t each = length / 40;
    for (size_t i = 0; i < length; i++) {
        bool fresh = i < each || random_below(&seed, 500) == 0;
        unsigned code = 0;
        if (!fresh) {
            bool flipped = i / each % 2;
            code = alphabet_code(ALPHABET_DNA, letters[flipped ? each - 1 - i % each : i % each]) ^ (flipped ? 3 : 0);
        }
        letters[i] = alphabet_letter(ALPHABET_DNA, fresh ? random_below(&seed, 4) : code);
    }
    return (struct string){letters, length};
}

static void the_size_estimator_foretells_the_parse(void **state) {
    (void)state;
    static uint8_t letters[2000000];
    struct sorted_fixture fixture;
    for (int both_strands = 0; both_strands < 2; both_strands++) {
        set_up(&fixture, ALPHABET_DNA, both_strands, related_records(letters, sizeof letters), sizeof letters / 40);
        assert_size_estimator_foretells(&fixture);
    }
    set_up_generated(&fixture, 1, TEXT_RANDOM, ALPHABET_PROTEIN, 300000, 5);
    assert_size_estimator_foretells(&fixture);
    set_up_generated(&fixture, 1, TEXT_RANDOM, ALPHABET_BYTES, 300000, 100000);
    assert_size_estimator_foretells(&fixture);
    memset(letters + 100000, 'A', sizeof letters - 100000);
    set_up(&fixture, ALPHABET_DNA, true, (struct string){letters, sizeof letters}, sizeof letters);
    assert_true(size_estimator_predict(fixture.size_estimator, 0).symbols < sizeof letters / 5);
    assert_size_estimator_foretells(&fixture);
}

static uint64_t estimate(const struct sorted_fixture *fixture, enum route route) {
    return suffix_order_estimate(&fixture->text, &(struct build_options){.threads = 1, .route = route});
}

static void the_cheaper_route_parses_only_text_that_repeats(void **state) {
    (void)state;
    static uint8_t letters[2000000];
    struct sorted_fixture fixture;
    set_up(&fixture, ALPHABET_DNA, true, related_records(letters, sizeof letters), sizeof letters / 40);
    assert_true(estimate(&fixture, ROUTE_CHEAPER) < estimate(&fixture, ROUTE_SUFFIX_ARRAY) / 2);
    tear_down(&fixture);
    set_up_generated(&fixture, 1, TEXT_RANDOM, ALPHABET_PROTEIN, 300000, 300000);
    assert_true(estimate(&fixture, ROUTE_CHEAPER) < estimate(&fixture, ROUTE_PREFIX_FREE));
    tear_down(&fixture);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_routes_give_the_naive_runs),
        cmocka_unit_test(the_routes_agree_across_chunks_blocks_and_threads),
        cmocka_unit_test(the_routes_agree_on_many_tiny_segments),
        cmocka_unit_test(abridging_periodic_stretches_changes_no_run),
        cmocka_unit_test(an_empty_text_has_no_runs),
        cmocka_unit_test(an_error_from_the_sink_ends_the_stream),
        cmocka_unit_test(the_size_estimator_foretells_the_parse),
        cmocka_unit_test(the_cheaper_route_parses_only_text_that_repeats),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "core/occurrences/count.h"
#include "core/occurrences/match_scan.h"
#include "core/occurrences/phi_build.h"
#include "tests/engine_suite.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

#include <errno.h>
#include <stdlib.h>

enum {
    LONGEST = 400,
    MOST_RECORDS = 12,
};

struct indexed {
    struct fixture fixture;
    struct phi phi;
    uint8_t letters[LONGEST];
    size_t length;
};

struct mem_array {
    struct mem *items;
    size_t count;
    size_t capacity;
};

static void append(struct mem_array *array, struct mem mem) {
    struct error error;
    if (!array_reserve(array->items, array->capacity, array->count + 1, &error)) {
        abort();
    }
    array->items[array->count++] = mem;
}

static void open_records(struct indexed *indexed, struct build_options options, const struct string *records,
                         size_t count) {
    struct error error;
    options.engines = 1U << ENGINE_SUFFIXIENT;
    options.threads = 1;
    fixture_open(&indexed->fixture, &options, records, count);
    const struct sections *sections = &indexed->fixture.sections;
    indexed->phi = (struct phi){0};
    assert_true(phi_open(&indexed->phi, sections, sections, &indexed->fixture.oracle.shape, &error));
    assert_true(phi_verify(&indexed->phi, &error));
}

/* The records are stretches of one string, and often the same stretch or ones that end together. */
static void open_generated(struct indexed *indexed, uint64_t *seed, uint32_t min_length) {
    enum alphabet alphabet = random_below(seed, 2) ? ALPHABET_DNA : random_below(seed, ALPHABET_COUNT);
    size_t length = indexed->length = 2 + random_below(seed, LONGEST - 2);
    text_generate(seed, random_below(seed, TEXT_KINDS), alphabet, indexed->letters, length);
    if (alphabet == ALPHABET_DNA && random_below(seed, 4) == 0) {
        for (size_t i = 0; i < length / 2; i++) {
            indexed->letters[length - 1 - i] =
                alphabet_letter(alphabet, 3 - alphabet_code(alphabet, indexed->letters[i]));
        }
    }
    struct string records[MOST_RECORDS];
    size_t count = 1 + random_below(seed, MOST_RECORDS);
    for (size_t i = 0; i < count; i++) {
        size_t to = random_below(seed, 2) ? length : 1 + random_below(seed, length);
        size_t from = random_below(seed, 3) ? random_below(seed, to) : 0;
        records[i] = i && random_below(seed, 3) == 0 ? records[random_below(seed, i)]
                                                     : (struct string){indexed->letters + from, to - from};
    }
    struct build_options options = {
        .alphabet = alphabet,
        .both_strands = alphabet == ALPHABET_DNA && random_below(seed, 2),
        .occurrences = min_length,
        .route = random_below(seed, 8) ? ROUTE_SUFFIX_ARRAY : ROUTE_PREFIX_FREE,
    };
    open_records(indexed, options, records, count);
}

static void close_indexed(struct indexed *indexed) {
    phi_close(&indexed->phi);
    fixture_close(&indexed->fixture);
}

static int compare_mems(const void *a, const void *b) {
    return memcmp(a, b, sizeof(struct mem));
}

static void assert_same_mems(struct mem *found, size_t count, struct mem_array *expected) {
    assert_int_equal(count, expected->count);
    if (found && expected->items) {
        qsort(found, count, sizeof *found, compare_mems);
        qsort(expected->items, count, sizeof *found, compare_mems);
        assert_memory_equal(found, expected->items, count * sizeof *found);
    }
    free(expected->items);
}

static struct mem_array naive_matches(const struct oracle *oracle, struct string pattern, uint32_t min_length) {
    struct mem_array matches = {0};
    int64_t total = text_total(&oracle->shape);
    for (int64_t diagonal = -(int64_t)pattern.length; diagonal < total; diagonal++) {
        uint32_t run = 0;
        for (int64_t i = diagonal < 0 ? -diagonal : 0; i <= (int64_t)pattern.length && diagonal + i < total; i++) {
            unsigned symbol = oracle->symbols[diagonal + i];
            if (i < (int64_t)pattern.length && symbol != BREAK &&
                symbol == alphabet_code(oracle->shape.alphabet, pattern.letters[i])) {
                run++;
                continue;
            }
            if (run >= min_length) {
                append(&matches, (struct mem){i - run, run, position_fold(&oracle->shape, diagonal + i - run, run)});
            }
            run = 0;
        }
    }
    return matches;
}

static struct mem_lists search(struct indexed *indexed, struct string pattern, uint32_t min_length) {
    struct error error;
    struct mem_lists mems = {0};
    struct batch batch = {pattern.letters, &(struct pattern){0, pattern.length}, 1};
    assert_true(
        searcher_run(indexed->fixture.searcher, &batch, &(struct search_options){min_length, true}, &mems, &error));
    return mems;
}

static void check_counts(struct indexed *indexed, const struct mem_lists *mems, const struct mem_array *matches,
                         uint64_t *seed) {
    for (size_t from = 0; from < mems->count; from += COUNT_LANES) {
        struct error error;
        size_t count = mems->count - from < COUNT_LANES ? mems->count - from : COUNT_LANES;
        struct occurrences all[COUNT_LANES] = {0};
        struct occurrences some[COUNT_LANES] = {0};
        struct count_limits none = {.count = UINT64_MAX, .listed = UINT64_MAX};
        struct count_limits limits = {.count = 1 + random_below(seed, 6)};
        limits.listed = random_below(seed, 4);
        assert_true(phi_count(&indexed->phi, mems->mems + from, count, &none, all, &error));
        assert_true(phi_count(&indexed->phi, mems->mems + from, count, &limits, some, &error));
        for (size_t i = 0; i < count; i++) {
            struct mem_array expected = {0};
            for (const struct mem *match = matches->items; match < matches->items + matches->count; match++) {
                if (match->start == mems->mems[from + i].start && match->length == mems->mems[from + i].length) {
                    append(&expected, *match);
                }
            }
            assert_int_equal(all[i].count, expected.count);
            assert_int_equal(some[i].count, expected.count < limits.count ? expected.count : limits.count);
            assert_int_equal(some[i].listed, some[i].count < limits.listed ? some[i].count : limits.listed);
            assert_same_mems(all[i].items, all[i].listed, &expected);
            free(all[i].items);
            free(some[i].items);
        }
    }
}

/* In pieces of `step` letters. Returns the most that the scan had room to hold. */
static size_t scan_all(const struct phi *phi, const struct mem_lists *mems, uint32_t length, uint32_t min_length,
                       uint32_t step, struct mem_array *found) {
    struct placed_mem *placed = calloc(mems->count + 1, sizeof *placed);
    for (size_t i = 0; i < mems->count; i++) {
        struct mem mem = mems->mems[i];
        placed[i] = (struct placed_mem){mem.start,
                                        mem.start + mem.length,
                                        {&phi->text, position_unfold(&phi->text.shape, mem.position, mem.length)}};
    }
    struct match_scan scan = {0};
    for (uint32_t from = 0; from < length; from += step) {
        match_scan_start(&scan, &(struct scan_task){phi, min_length, from, from + step, placed, mems->count, mems->mems,
                                                    mems->count});
        struct mem some[SCAN_STEP_MATCHES];
        struct error error;
        for (size_t count = 0; !match_scan_ended(&scan); count = 0) {
            assert_true(match_scan_step(&scan, some, &count, &error));
            for (size_t i = 0; i < count; i++) {
                assert_true(!found->count || found->items[found->count - 1].start <= some[i].start);
                append(found, some[i]);
            }
        }
    }
    match_scan_free(&scan);
    free(placed);
    return scan.capacity;
}

static void counts_and_matches_are_the_naive_ones(void **state) {
    (void)state;
    size_t matches = 0;
    for (uint64_t round = 0; round < 600; round++) {
        uint64_t seed = round;
        struct indexed indexed;
        uint32_t least = 1 + random_below(&seed, 12);
        open_generated(&indexed, &seed, least);
        assert_int_equal(indexed.phi.min_length, least);
        const struct oracle *oracle = &indexed.fixture.oracle;
        uint8_t letters[LONGEST / 2];
        struct string pattern = {letters, 1 + random_below(&seed, sizeof letters)};
        pattern_generate(&seed, oracle->shape.alphabet, (struct string){indexed.letters, indexed.length}, letters,
                         pattern.length);
        uint32_t min_length = least + random_below(&seed, 2) * random_below(&seed, 10);
        struct mem_lists mems = search(&indexed, pattern, min_length);
        struct mem_array expected = naive_matches(oracle, pattern, min_length);
        struct mem_array found = {0};
        check_counts(&indexed, &mems, &expected, &seed);
        scan_all(&indexed.phi, &mems, pattern.length, min_length, 1 + random_below(&seed, 2 * pattern.length), &found);
        assert_same_mems(found.items, found.count, &expected);
        matches += found.count;
        free(found.items);
        mem_lists_free(&mems);
        close_indexed(&indexed);
    }
    assert_true(matches > 100000);
}

static void what_places_have_in_common_is_the_naive_length(void **state) {
    (void)state;
    for (uint64_t round = 0; round < 100; round++) {
        uint64_t seed = round;
        struct indexed indexed;
        open_generated(&indexed, &seed, 20);
        const uint16_t *symbols = indexed.fixture.oracle.symbols;
        uint64_t total = text_total(&indexed.phi.text.shape);
        struct text_position a = {&indexed.phi.text, random_below(&seed, total)};
        for (struct text_position b = {a.text, 0}; b.at < total; b.at++) {
            uint64_t most = random_below(&seed, 2) ? UINT64_MAX : random_below(&seed, 80);
            uint64_t after = 0;
            uint64_t before = 0;
            while (after < most && symbols[a.at + after] != BREAK && symbols[a.at + after] == symbols[b.at + after]) {
                after++;
            }
            while (before < most && before < a.at && before < b.at && symbols[a.at - before - 1] != BREAK &&
                   symbols[a.at - before - 1] == symbols[b.at - before - 1]) {
                before++;
            }
            assert_int_equal(text_common_after(a, b, most), after);
            assert_int_equal(text_common_before(a, b, most), before);
        }
        close_indexed(&indexed);
    }
}

static bool refuse(void *context, struct error *error) {
    (void)context;
    return error_set(error, ECANCELED, "cancelled");
}

static void a_long_run_is_scanned_in_little_memory_and_can_be_cancelled(void **state) {
    (void)state;
    enum {
        RUN = 200000,
        PATTERN = 100
    };
    uint8_t *letters = memset(malloc(RUN), 'A', RUN);
    struct indexed indexed;
    open_records(&indexed, (struct build_options){0}, &(struct string){letters, RUN}, 1);
    struct mem_lists mems = search(&indexed, (struct string){letters, PATTERN}, 31);
    struct mem_array found = {0};
    assert_true(scan_all(&indexed.phi, &mems, PATTERN, 31, PATTERN, &found) <= 4 * PATTERN);
    assert_int_equal(found.count, (RUN - 30) + (PATTERN - 31));

    struct error error;
    struct occurrences occurrences = {0};
    assert_false(phi_count(&indexed.phi, mems.mems, 1, &(struct count_limits){UINT64_MAX, 0, {refuse, NULL}},
                           &occurrences, &error));
    assert_int_equal(error.code, ECANCELED);
    free(found.items);
    mem_lists_free(&mems);
    close_indexed(&indexed);
    free(letters);
}

/* A made-up stream of `count` runs, whose lengths in common go round from 19 to 32. */
static uint32_t default_length_for(uint64_t count) {
    struct error error;
    struct text text = {.shape = {ALPHABET_DNA, false, count + 40}};
    struct phi_builder *builder = phi_builder_new(&text, &(struct build_options){0}, &error);
    for (uint64_t i = 0; i < count; i++) {
        assert_true(phi_builder_take(builder, &(struct suffix_run){i + 1, i + 1, 19 + i % 14, UINT64_MAX, 0, false}, 1,
                                     &error));
    }
    struct sections sections = {0};
    struct packed to;
    assert_true(phi_builder_finish(builder, &sections, &error));
    uint32_t min_length = phi_min_length(&sections);
    assert_true(packed_open(&to, &sections, PHI_TO, &error));
    assert_int_equal(to.count, count / 14 * (33 - min_length));
    sections_free(&sections);
    phi_builder_free(builder);
    return min_length;
}

static void the_default_length_rises_until_the_links_are_few(void **state) {
    (void)state;
    assert_int_equal(default_length_for(1400), 19);
    /* Each length has 400,000 links, so ten of those below 31 are the most that stay under 2^22. */
    assert_int_equal(default_length_for(5600000), 21);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_and_matches_are_the_naive_ones),
        cmocka_unit_test(what_places_have_in_common_is_the_naive_length),
        cmocka_unit_test(a_long_run_is_scanned_in_little_memory_and_can_be_cancelled),
        cmocka_unit_test(the_default_length_rises_until_the_links_are_few),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

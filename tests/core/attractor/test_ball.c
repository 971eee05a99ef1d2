#include "tests/core/attractor/sample.h"

#include "tests/texts.h"

/** The skipping pointers must give the rows below the node in rising order, each in a hop for each colour at most. */
static void check_list(const struct sample *sample, struct split *split, size_t level) {
    const struct step *node = &split->left.steps[level];
    uint64_t index = 0;
    for (uint64_t row = 0; row < sample->attractor.count; row++) {
        if (naive_induced(sample, node, &(struct step){.from = row, .to = row + 1})) {
            split->counters.skipping_pointers = 0;
            assert_int_equal(ball_row(&sample->solution.ball, split, level, index++), row);
            assert_in_range(split->counters.skipping_pointers, level > 0, BALL_COLOURS);
        }
    }
}

/** Returns the deepest level checked. */
static size_t check_lists(struct sample *sample, uint64_t spacing) {
    size_t deepest = 0;
    for (uint64_t at = 1; at <= sample->pattern.count; at += spacing) {
        struct split *split = sample_split(sample, at);
        for (size_t level = at > 1; level <= split->left.last && split->left.steps[level].inner != STEP_LEAF; level++) {
            check_list(sample, split, level);
            deepest = level > deepest ? level : deepest;
        }
    }
    return deepest;
}

static void skipping_pointers_give_each_list(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, 1500);
        sample_pattern(&sample, 200);
        check_lists(&sample, 7);
        sample_close(&sample);
    }
}

/* With a phrase CA..A for each number of As, T_rev is a long chain. */
static void deep_trees_use_every_colour(void **state) {
    (void)state;
    uint8_t letters[1000];
    uint64_t ends[50];
    struct attractor attractor = {.positions = ends};
    size_t length = 0;
    for (size_t run = 1; run <= 40; run++) {
        letters[length] = 'C';
        memset(letters + length + 1, 'A', run);
        length += 1 + run;
        ends[attractor.count++] = length - 1;
    }
    struct sample sample;
    sample_open(&sample, ALPHABET_DNA, (struct string){letters, length}, &attractor);
    sample_set_pattern(&sample, (struct string){letters + length - 41, 41});
    assert_int_equal(check_lists(&sample, 1), 39);
    for (unsigned colour = 0; colour < BALL_COLOURS; colour++) {
        assert_true(elias_fano_count(&sample.solution.ball.skips[colour]) > 0);
    }
    sample_close(&sample);
}

static void patterns_from_the_handover_length_on_go_to_skyline(void **state) {
    (void)state;
    uint64_t seed = 1;
    uint8_t letters[5000];
    text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, letters, sizeof letters);
    struct sample sample;
    sample_open(&sample, ALPHABET_DNA, (struct string){letters + 100, sizeof letters - 100}, NULL);
    sample.solution.ball.handover = 100;
    for (uint32_t length = 99; length <= 100; length++) {
        struct error error;
        struct mem_lists found = {0};
        struct split_counters *work = &sample.scanner->split.counters;
        *work = (struct split_counters){0};
        assert_true(scanner_run(sample.scanner, letters, length, &(struct search_options){1, true}, &found, &error));
        assert_int_equal(work->skipping_pointers > 0, length < 100);
        assert_int_equal(work->skyline_pointers > 0, length >= 100);
        assert_int_equal(work->range_queries, 0);
        mem_lists_free(&found);
    }
    sample_close(&sample);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skipping_pointers_give_each_list),
        cmocka_unit_test(deep_trees_use_every_colour),
        cmocka_unit_test(patterns_from_the_handover_length_on_go_to_skyline),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

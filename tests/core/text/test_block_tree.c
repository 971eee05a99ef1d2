#include "tests/core/attractor/sample.h"

#include "core/base/minmax.h"

static void every_stretch_comes_back(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, 6000);
        uint64_t length = sample.oracle.shape.length;
        for (uint64_t from = 0; from <= length; from += 1 + random_below(&sample.seed, 40)) {
            uint16_t out[200];
            size_t count = random_below(&sample.seed, 200);
            block_tree_extract(&sample.solution.index.text, from, count, out);
            for (size_t i = 0; i < count; i++) {
                assert_int_equal(out[i], from + i < length ? sample.oracle.symbols[from + i] : BREAK);
            }
        }
        sample_close(&sample);
    }
}

static void matches_equal_a_comparison_of_single_codes(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, 3000);
        const struct block_tree *tree = &sample.solution.index.text;
        sample.letters[random_below(&sample.seed, sample.length)] = 'C';
        sample_set_pattern(&sample, (struct string){sample.letters, sample.length});
        for (unsigned query = 0; query < 400; query++) {
            uint64_t at = random_below(&sample.seed, sample.length + 1);
            uint64_t from = query % 2 ? min_u64(at, tree->length) : random_below(&sample.seed, tree->length + 1);
            struct probe after = sample_probe(&sample, at, false);
            struct probe before = sample_probe(&sample, at, true);
            after.length >>= query % 3;
            before.length >>= query % 3;
            assert_int_equal(block_tree_match_forward(tree, from, &sample.pattern, at, after.length),
                             naive_match(&sample, after, from));
            assert_int_equal(block_tree_match_backward(tree, from, &sample.pattern, at, before.length),
                             naive_match(&sample, before, from));
        }
        sample_close(&sample);
    }
}

/*
 * A marked block of length b overlaps a first occurrence of length b. The 3b windows of length 4b around that are first
 * occurrences too. There are at most 4b delta of those, and each overlaps 5 blocks at most. The text's ends add a few.
 */
static void each_level_marks_a_multiple_of_delta(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round += 2) {
        struct sample sample;
        sample_open_seeded(&sample, round, 60000);
        const struct block_tree *tree = &sample.solution.index.text;
        assert_true((double)tree->level[1].blocks_above <= sample.delta / 4 + 2);
        for (unsigned level = 0; level < tree->levels; level++) {
            uint64_t marked = tree->level[level + 1].marked_above - tree->level[level].marked_above;
            assert_true((double)marked <= 20 * sample.delta / 3 + 8);
        }
        sample_close(&sample);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_stretch_comes_back),
        cmocka_unit_test(matches_equal_a_comparison_of_single_codes),
        cmocka_unit_test(each_level_marks_a_multiple_of_delta),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

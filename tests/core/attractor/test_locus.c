#include "tests/core/attractor/sample.h"

static void check_path(const struct sample *sample, struct probe probe, const struct path *path) {
    for (uint64_t leaf = 0; leaf < sample->attractor.count; leaf++) {
        uint64_t length = naive_leaf_match(sample, probe, leaf);
        size_t level = path_lowest_above(path, 0, leaf, leaf);
        assert_int_equal(path->steps[level].depth, length);
    }
    for (size_t level = 1; level <= path->last; level++) {
        assert_true(path->steps[level].depth > path->steps[level - 1].depth);
    }
}

static void a_path_tells_how_far_each_leaf_matches(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, 1000);
        sample_pattern(&sample, 400);
        for (uint64_t at = 0; at <= sample.pattern.count; at++) {
            const struct split *split = sample_split(&sample, at);
            check_path(&sample, sample_probe(&sample, at, true), &split->left);
            check_path(&sample, sample_probe(&sample, at, false), &split->right);
        }
        sample_close(&sample);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_path_tells_how_far_each_leaf_matches)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

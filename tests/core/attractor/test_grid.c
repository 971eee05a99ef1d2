#include "tests/core/attractor/sample.h"

static void check_node(const struct sample *sample, struct split *split, const struct step *left) {
    const struct grid *grid = &sample->solution.index.grid;
    size_t partner = 0;
    for (size_t level = 0; level <= split->right.last; level++) {
        const struct step *right = &split->right.steps[level];
        uint64_t row = grid_inducing_point(grid, left, right);
        assert_int_equal(row != WAVELET_NONE, naive_induced(sample, left, right));
        if (row != WAVELET_NONE) {
            assert_true(naive_induced(sample, left, &(struct step){.from = row, .to = row + 1}));
            partner = level;
        }
    }
    assert_int_equal(grid_partner(grid, left, split, 0), partner);
}

static void induced_checks_and_partners_equal_their_definitions(void **state) {
    (void)state;
    for (unsigned round = 0; round < SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, 12000);
        sample_pattern(&sample, 100);
        for (uint64_t at = 1; at <= sample.pattern.count; at++) {
            struct split *split = sample_split(&sample, at);
            for (size_t level = 0; level <= split->left.last; level++) {
                check_node(&sample, split, &split->left.steps[level]);
            }
        }
        sample_close(&sample);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(induced_checks_and_partners_equal_their_definitions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "tests/core/attractor/sample.h"

static uint64_t naive_distinct(const struct oracle *text, uint64_t length) {
    uint64_t distinct = 0;
    for (uint64_t at = 0; at + length <= text->shape.length; at++) {
        bool counts = true;
        for (uint64_t i = 0; i < length; i++) {
            counts &= text->symbols[at + i] != BREAK;
        }
        for (uint64_t earlier = 0; counts && earlier < at; earlier++) {
            counts = memcmp(text->symbols + earlier, text->symbols + at, length * sizeof *text->symbols) != 0;
        }
        distinct += counts;
    }
    return distinct;
}

static void delta_equals_its_definition_and_is_at_most_z(void **state) {
    (void)state;
    for (unsigned round = 0; round < 3 * SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, round < 2 * SAMPLE_ROUNDS ? 24 : 120);
        double delta = 0;
        for (uint64_t length = 1; length <= sample.oracle.shape.length; length++) {
            double ratio = (double)naive_distinct(&sample.oracle, length) / (double)length;
            delta = ratio > delta ? ratio : delta;
        }
        assert_true(sample.delta == delta);
        assert_true(delta <= (double)sample.attractor.count);
        sample_close(&sample);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(delta_equals_its_definition_and_is_at_most_z)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

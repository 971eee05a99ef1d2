#include "tests/core/attractor/sample.h"

#include "tests/texts.h"

#include <stdlib.h>

static void what_is_remembered_changes_no_answer(void **state) {
    (void)state;
    for (unsigned round = 0; round < 2 * SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, 1500);
        uint64_t boundaries[3];
        for (size_t i = 0; i < 3; i++) {
            boundaries[i] = random_below(&sample.seed, sample.oracle.shape.length);
        }
        for (unsigned pattern = 0; pattern < 2; pattern++) {
            sample_pattern(&sample, 800);
            for (uint64_t query = 0; query < 8000; query++) {
                /* The order of the splits is no part of the contract. */
                uint64_t at = round < SAMPLE_ROUNDS ? query / 10 : random_below(&sample.seed, 801);
                uint64_t boundary = query % 5 < 3 ? boundaries[query % 5] : at % sample.oracle.shape.length;
                struct probe probe = sample_probe(&sample, at, query % 2);
                probe.length >>= random_below(&sample.seed, 3);
                assert_int_equal(comparer_match(&sample.scanner->comparer, &probe, boundary),
                                 naive_match(&sample, probe, boundary));
            }
        }
        sample_close(&sample);
    }
}

/** The codes compared for each split, when the text is the first `length` letters of the pattern. */
static uint64_t work_per_split(struct string pattern, size_t length) {
    struct sample sample;
    sample_open(&sample, ALPHABET_DNA, (struct string){pattern.letters, length}, NULL);
    sample_set_pattern(&sample, pattern);
    for (uint64_t at = 1; at <= pattern.length; at++) {
        sample_split(&sample, at);
    }
    uint64_t compared = sample.scanner->comparer.compared;
    sample_close(&sample);
    return compared / pattern.length;
}

static void long_and_periodic_matches_do_not_cost_their_square(void **state) {
    (void)state;
    const size_t length = 40000;
    uint8_t *letters = malloc(length);
    for (uint64_t round = 0, seed = 0; round < 2 * TEXT_KINDS; round++) {
        text_generate(&seed, round % TEXT_KINDS, ALPHABET_DNA, letters, length);
        assert_in_range(work_per_split((struct string){letters, length}, length / 2), 0, 100);
    }
    memset(letters, 'A', length);
    assert_in_range(work_per_split((struct string){letters, length}, length / 2), 0, 100);
    free(letters);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_remembered_changes_no_answer),
        cmocka_unit_test(long_and_periodic_matches_do_not_cost_their_square),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

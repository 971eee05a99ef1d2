#include "tests/core/attractor/sample.h"

static uint64_t naive_phrase_length(const uint16_t *symbols, uint64_t at) {
    uint64_t longest = 0;
    for (uint64_t source = 0; source < at; source++) {
        uint64_t length = 0;
        while (symbols[at + length] != BREAK && symbols[source + length] == symbols[at + length]) {
            length++;
        }
        longest = length > longest ? length : longest;
    }
    return longest + (symbols[at + longest] != BREAK);
}

static void phrases_equal_the_greedy_parse(void **state) {
    (void)state;
    for (unsigned round = 0; round < 2 * SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, round < SAMPLE_ROUNDS ? 20 : 1500);
        size_t phrases = 0;
        for (uint64_t at = 0; at < sample.oracle.shape.length; at++) {
            if (sample.oracle.symbols[at] != BREAK) {
                at += naive_phrase_length(sample.oracle.symbols, at) - 1;
                assert_true(phrases < sample.attractor.count);
                assert_int_equal(sample.attractor.positions[phrases++], at);
            }
        }
        assert_int_equal(sample.attractor.count, phrases);
        sample_close(&sample);
    }
}

static void a_phrase_may_overlap_its_source(void **state) {
    (void)state;
    struct sample sample;
    sample_open(&sample, ALPHABET_BYTES, string_of("abababac"), NULL);
    assert_int_equal(sample.attractor.count, 3);
    assert_memory_equal(sample.attractor.positions, ((uint64_t[]){0, 1, 7}), 3 * sizeof(uint64_t));
    sample_close(&sample);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(phrases_equal_the_greedy_parse),
        cmocka_unit_test(a_phrase_may_overlap_its_source),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

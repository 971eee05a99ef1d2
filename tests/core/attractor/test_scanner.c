/* The three solutions on attractors other than LZ77's. */
#include "tests/core/attractor/sample.h"

enum {
    LONGEST_TEXT = 8,
    LONGEST_PATTERN = 6,
};

/** The binary word whose letters are the bits of `number` below its highest. */
static struct string word(unsigned number, uint8_t *letters) {
    size_t length = 0;
    for (; number > 1; number /= 2) {
        letters[length++] = "ab"[number % 2];
    }
    return (struct string){letters, length};
}

static bool is_attractor(struct string text, unsigned positions) {
    for (size_t length = 1; length <= text.length; length++) {
        for (size_t from = 0; from + length <= text.length; from++) {
            bool caught = false;
            for (size_t at = 0; at + length <= text.length; at++) {
                caught |= (positions >> at & ((1U << length) - 1)) &&
                          memcmp(text.letters + at, text.letters + from, length) == 0;
            }
            if (!caught) {
                return false;
            }
        }
    }
    return true;
}

static void check_pattern(struct sample *sample, struct string pattern) {
    uint32_t ms[LONGEST_PATTERN];
    struct mem expected[LONGEST_PATTERN];
    oracle_ms(&sample->oracle, pattern, ms);
    size_t count = oracle_mems(ms, pattern.length, 1, expected);
    struct mem_lists found = {0};
    for (enum engine_id engine = ENGINE_BALL; engine <= ENGINE_GRID; engine++) {
        struct error error;
        sample->solution.engine = engine;
        mem_lists_clear(&found);
        assert_true(scanner_run(sample->scanner, pattern.letters, pattern.length, &(struct search_options){1, true},
                                &found, &error));
        assert_int_equal(found.count, count);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(found.mems[i].start, expected[i].start);
            assert_int_equal(found.mems[i].length, expected[i].length);
            assert_true(oracle_holds(&sample->oracle, pattern, found.mems[i]));
        }
    }
    mem_lists_free(&found);
}

static void check_attractor(struct string text, unsigned positions) {
    uint64_t list[LONGEST_TEXT];
    struct attractor attractor = {.positions = list};
    for (; positions; positions &= positions - 1) {
        list[attractor.count++] = __builtin_ctz(positions);
    }
    struct sample sample;
    sample_open(&sample, ALPHABET_BYTES, text, &attractor);
    assert_true(sample.delta <= (double)attractor.count);
    for (unsigned number = 2; number < 2U << LONGEST_PATTERN; number++) {
        uint8_t letters[LONGEST_PATTERN];
        check_pattern(&sample, word(number, letters));
    }
    sample_close(&sample);
}

static void every_smallest_attractor_of_every_small_text_gives_the_oracles_mems(void **state) {
    (void)state;
    for (unsigned number = 2; number < 2U << LONGEST_TEXT; number++) {
        uint8_t letters[LONGEST_TEXT];
        struct string text = word(number, letters);
        bool found = false;
        for (int size = 1; !found; size++) {
            for (unsigned positions = 1; positions < 1U << text.length; positions++) {
                if (__builtin_popcount(positions) == size && is_attractor(text, positions)) {
                    check_attractor(text, positions);
                    found = true;
                }
            }
        }
    }
}

static void an_attractor_of_all_positions_does_too(void **state) {
    (void)state;
    for (unsigned number = 2; number < 2U << LONGEST_TEXT; number += 3) {
        uint8_t letters[LONGEST_TEXT];
        struct string text = word(number, letters);
        check_attractor(text, (1U << text.length) - 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_smallest_attractor_of_every_small_text_gives_the_oracles_mems),
        cmocka_unit_test(an_attractor_of_all_positions_does_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

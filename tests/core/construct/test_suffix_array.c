#include "core/base/alphabet.h"
#include "core/construct/pfp/integer_sort.h"
#include "core/construct/sort/suffix_array.h"
#include "tests/random.h"
#include "tests/unit.h"

#include <stdlib.h>

typedef bool builder(struct suffix_array *array, const uint16_t *symbols, uint64_t count, unsigned threads,
                     struct error *error);

/** A permutation in which each suffix is above the one before is the suffix array. */
static void check(builder *build, const uint16_t *symbols, uint64_t count, unsigned threads) {
    struct suffix_array array;
    struct error error;
    assert_true(build(&array, symbols, count, threads, &error));
    assert_int_equal(array.starts.count, count);
    uint64_t previous = count;
    for (uint64_t rank = 0; rank < count; rank++) {
        uint64_t start = packed_get(&array.starts, rank);
        assert_true(start < count);
        uint64_t same = 0;
        while (previous + same < count && start + same < count && symbols[previous + same] == symbols[start + same]) {
            same++;
        }
        assert_true(start + same < count);
        assert_true(previous + same == count ||
                    (symbols[previous + same] + 1) % (BREAK + 1) < (symbols[start + same] + 1) % (BREAK + 1));
        uint64_t common = 0;
        while (common < same && symbols[start + common] != BREAK) {
            common++;
        }
        assert_int_equal(suffix_array_lcp(&array, rank), common);
        previous = start;
    }
    suffix_array_free(&array);
}

static void check_random(uint64_t seed, uint64_t count, unsigned codes) {
    uint16_t *symbols = calloc(count + 1, sizeof *symbols);
    assert_non_null(symbols);
    uint64_t distance = 0;
    for (uint64_t i = 0; i < count; i++) {
        if (i && random_below(&seed, 20) == 0) {
            distance = random_below(&seed, 2) * random_below(&seed, i);
        }
        unsigned drawn = random_below(&seed, codes + 1);
        symbols[i] = distance ? symbols[i - distance] : drawn == codes ? BREAK : drawn;
    }
    check(suffix_array_build, symbols, count, 1);
    check(suffix_array_build_wide, symbols, count, 3);
    free(symbols);
}

static void short_strings_are_sorted(void **state) {
    (void)state;
    for (unsigned count = 0; count < 100; count++) {
        check_random(count, count, 1 + count % 4);
    }
}

static void all_256_codes_and_break_keep_their_order(void **state) {
    (void)state;
    for (unsigned seed = 0; seed < 20; seed++) {
        check_random(seed, 500 * (seed + 1), 256);
    }
}

static void threads_share_a_long_string(void **state) {
    (void)state;
    check_random(1, 200000, 4);
}

static void integer_strings_are_sorted_and_left_as_they_were(void **state) {
    (void)state;
    for (uint64_t trial = 0; trial < 500; trial++) {
        uint64_t seed = trial;
        uint32_t string[500] = {0};
        uint32_t copy[500];
        uint32_t order[500];
        uint32_t count = trial + 1;
        uint32_t limit = 2 + random_below(&seed, trial % 2 ? 3 : 1000);
        uint32_t period = 1 + random_below(&seed, 40);
        for (uint32_t i = 0; i + 1 < count; i++) {
            string[i] =
                i >= period && random_below(&seed, 50) ? string[i - period] : 1 + random_below(&seed, limit - 1);
        }
        memcpy(copy, string, sizeof copy);
        struct error error;
        assert_true(integer_suffix_sort(string, count, limit, order, &error));
        assert_memory_equal(string, copy, sizeof copy);
        assert_int_equal(order[0], count - 1);
        for (uint32_t rank = 1; rank < count; rank++) {
            assert_true(order[rank] < count && order[rank] != order[rank - 1]);
            const uint32_t *low = string + order[rank - 1];
            const uint32_t *high = string + order[rank];
            while (*low == *high) {
                low++, high++;
            }
            assert_true(*low < *high);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_strings_are_sorted),
        cmocka_unit_test(all_256_codes_and_break_keep_their_order),
        cmocka_unit_test(threads_share_a_long_string),
        cmocka_unit_test(integer_strings_are_sorted_and_left_as_they_were),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

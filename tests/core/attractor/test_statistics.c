#include "core/attractor/statistics.h"
#include "tests/random.h"
#include "tests/unit.h"

#include <stdlib.h>

enum {
    MOST_MATCHES = 30
};

static void mems_are_the_matches_that_no_other_contains(void **state) {
    (void)state;
    struct statistics statistics = {0};
    for (uint64_t round = 0, seed = 0; round < 500; round++) {
        struct error error;
        uint32_t length = 1 + random_below(&seed, 40);
        uint32_t starts[MOST_MATCHES];
        uint32_t ends[MOST_MATCHES];
        uint32_t count = random_below(&seed, MOST_MATCHES);
        assert_true(statistics_reset(&statistics, length, &error));
        for (uint32_t i = 0; i < count; i++) {
            starts[i] = random_below(&seed, length);
            ends[i] = starts[i] + 1 + random_below(&seed, length - starts[i]) / 3;
            statistics_offer(&statistics, starts[i], (struct candidate){.end = ends[i], .split = i});
            /* The second strand is offered after a spread. */
            if (i == count / 2) {
                statistics_spread(&statistics);
            }
        }
        statistics_spread(&statistics);
        for (uint32_t start = 0, before = 0; start < length; start++) {
            uint32_t end = 0;
            for (uint32_t i = 0; i < count; i++) {
                end = starts[i] <= start && ends[i] > end ? ends[i] : end;
            }
            assert_int_equal(statistics.longest[start].end, end);
            assert_int_equal(statistics_has_mem(&statistics, start), end > before);
            assert_true(end == before || starts[statistics.longest[start].split] == start);
            before = end;
        }
    }
    free(statistics.longest);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(mems_are_the_matches_that_no_other_contains)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

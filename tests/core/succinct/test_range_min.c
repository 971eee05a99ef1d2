#include "core/succinct/range_min.h"
#include "tests/random.h"
#include "tests/unit.h"

static void every_range_gives_its_first_least_item(void **state) {
    (void)state;
    uint64_t items[300];
    for (uint64_t round = 0, seed = 0; round < 12; round++) {
        uint64_t count = round < 9 ? 32 * round : 300 - round;
        for (uint64_t i = 0; i < count; i++) {
            items[i] = random_below(&seed, round % 2 ? 40 : 4000);
        }
        struct error error;
        struct range_min minima;
        assert_true(range_min_build(&minima, items, count, &error));
        for (uint64_t from = 0; from < count; from++) {
            for (uint64_t last = from, least = from; last < count; last++) {
                least = items[last] < items[least] ? last : least;
                assert_int_equal(range_min_find(&minima, from, last + 1), least);
            }
        }
        range_min_free(&minima);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_range_gives_its_first_least_item)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

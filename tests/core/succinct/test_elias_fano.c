#include "core/succinct/elias_fano.h"
#include "tests/random.h"
#include "tests/unit.h"

static void select_gives_each_item(void **state) {
    (void)state;
    uint64_t items[2000];
    for (uint64_t round = 0, seed = 0; round < 200; round++) {
        size_t count = round < 3 ? round * 128 : random_below(&seed, 2000);
        uint64_t bound = 0;
        for (size_t i = 0; i < count; i++) {
            /* Rare long gaps leave many blocks between two samples. */
            bound += random_below(&seed, UINT64_C(1) << (round % 40 + (random_below(&seed, 500) ? 0 : 12)));
            items[i] = bound;
        }
        struct error error;
        struct sections sections = {0};
        struct elias_fano sequence;
        assert_true(elias_fano_create(&sequence, &sections, "items", count, bound + 1, &error));
        for (size_t i = count; i-- > 0;) {
            elias_fano_set(&sequence, i, items[i]);
        }
        elias_fano_finish(&sequence);
        assert_true(elias_fano_open(&sequence, &sections, "items", &error));
        assert_int_equal(elias_fano_count(&sequence), count);
        assert_true(sequence.high.count <= 3 * count + 1);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(elias_fano_select(&sequence, i), items[i]);
        }
        packed_set(&sequence.samples, 0, packed_get(&sequence.samples, 0) ^ 1);
        assert_false(elias_fano_open(&sequence, &sections, "items", &error));
        sections_free(&sections);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(select_gives_each_item)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "core/succinct/bit_vector.h"
#include "tests/random.h"
#include "tests/unit.h"

static void check_vector(uint64_t seed, uint64_t count, uint64_t percent) {
    struct error error;
    struct sections sections = {0};
    struct bit_vector vector;
    assert_true(bit_vector_create(&vector, &sections, "bits", count, &error));
    uint64_t replay = seed;
    for (uint64_t at = 0; at < count; at++) {
        if (random_below(&seed, 100) < percent) {
            bit_vector_set(&vector, at);
        }
    }
    bit_vector_finish(&vector);
    assert_true(bit_vector_open(&vector, &sections, "bits", &error));
    uint64_t ones = 0;
    for (uint64_t at = 0; at < count; at++) {
        bool bit = random_below(&replay, 100) < percent;
        assert_int_equal(bit_vector_get(&vector, at), bit);
        assert_int_equal(bit_vector_rank(&vector, at), ones);
        if (bit) {
            assert_int_equal(bit_vector_select(&vector, ones++, 0, count / BIT_BLOCK_BITS), at);
        }
    }
    assert_int_equal(bit_vector_rank(&vector, count), ones);
    assert_int_equal(vector.ones, ones);
    sections_free(&sections);
}

static void rank_and_select_equal_a_count(void **state) {
    (void)state;
    const uint64_t counts[] = {0, 1, 63, 64, 255, 256, 257, 1024, 9001};
    const uint64_t percents[] = {0, 1, 50, 97, 100};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
        for (size_t j = 0; j < sizeof percents / sizeof *percents; j++) {
            check_vector(i + j, counts[i], percents[j]);
        }
    }
}

static void bits_that_were_not_counted_are_refused(void **state) {
    (void)state;
    struct error error;
    struct sections sections = {0};
    struct bit_vector vector;
    assert_true(bit_vector_create(&vector, &sections, "bits", 300, &error));
    bit_vector_set(&vector, 7);
    assert_false(bit_vector_open(&vector, &sections, "bits", &error));
    bit_vector_set(&vector, 301);
    bit_vector_finish(&vector);
    assert_false(bit_vector_open(&vector, &sections, "bits", &error));
    sections_free(&sections);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rank_and_select_equal_a_count),
        cmocka_unit_test(bits_that_were_not_counted_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

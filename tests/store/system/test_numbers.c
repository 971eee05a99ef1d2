#include "store/system/numbers.h"
#include "tests/random.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

static uint64_t size_of(const char *text) {
    uint64_t bytes = 0;
    struct error error;
    assert_true(parse_size(text, &bytes, &error));
    return bytes;
}

static void a_count_is_digits_within_its_bounds(void **state) {
    (void)state;
    uint64_t count = 0;
    struct error error;
    assert_true(parse_count("010", 1, 10, &count, &error));
    assert_int_equal(count, 10);
    assert_true(parse_count("18446744073709551615", 0, UINT64_MAX, &count, &error));
    assert_int_equal(count, UINT64_MAX);
    const char *wrong[] = {"", "0", "11", "-1", "+1", " 1", "1 ", "1.0", "0x1", "1k", "18446744073709551617"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        assert_false(parse_count(wrong[i], 1, 10, &count, &error));
        assert_int_equal(error.code, EINVAL);
        assert_non_null(strstr(error.message, wrong[i]));
    }
}

static void size_suffixes_are_powers_of_1024(void **state) {
    (void)state;
    assert_int_equal(size_of("0"), 0);
    assert_int_equal(size_of("4097B"), 4097);
    assert_int_equal(size_of("2k"), 2048);
    assert_int_equal(size_of("0.1K"), 102);
    assert_int_equal(size_of("256M"), 268435456);
    assert_int_equal(size_of("1.5g"), 1610612736);
    assert_int_equal(size_of("64GB"), 68719476736);
    assert_int_equal(size_of("2TiB"), 2199023255552);
    assert_int_equal(size_of("8191.99999999999999999999P"), INT64_MAX);
}

static void malformed_and_huge_sizes_are_refused(void **state) {
    (void)state;
    const char *wrong[] = {"",     "G",     "-1G", "1.5", "1.G",
                           ".5G",  "1,5G",  "1 G", "1X",  "1GG",
                           "1GBs", "8192P", "1e9", "1iB", "9223372036854775808"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        uint64_t bytes;
        struct error error;
        assert_false(parse_size(wrong[i], &bytes, &error));
        assert_int_equal(error.code, EINVAL);
    }
}

static void a_printed_size_reads_back_as_a_little_more(void **state) {
    (void)state;
    char text[SIZE_TEXT_SIZE];
    assert_string_equal(format_size(1023, text), "1023");
    assert_string_equal(format_size(1536, text), "1.5K");
    assert_string_equal(format_size(1048575, text), "1.0M");
    assert_string_equal(format_size(38 << 20, text), "38M");
    assert_string_equal(format_size(UINT64_MAX, text), "16384P");
    uint64_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        uint64_t bytes = random_below(&seed, UINT64_C(2) << random_below(&seed, 62));
        assert_in_range(size_of(format_size(bytes, text)), bytes, bytes + bytes / 10);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_count_is_digits_within_its_bounds),
        cmocka_unit_test(size_suffixes_are_powers_of_1024),
        cmocka_unit_test(malformed_and_huge_sizes_are_refused),
        cmocka_unit_test(a_printed_size_reads_back_as_a_little_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

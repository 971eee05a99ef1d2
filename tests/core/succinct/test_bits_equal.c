#include "core/base/minmax.h"
#include "core/succinct/bits_equal.h"
#include "tests/random.h"
#include "tests/unit.h"

#include <stdlib.h>

enum {
    BITS = 1200
};

/* Exactly the promised margins, so that the sanitizers see a load beyond them. */
static uint8_t *random_bits(uint64_t *seed, size_t bits) {
    size_t size = (bits + 7) / 8 + 2 * BITS_EQUAL_MARGIN;
    uint8_t *bytes = malloc(size);
    for (size_t i = 0; i < size; i++) {
        bytes[i] = random_below(seed, 256);
    }
    return bytes + BITS_EQUAL_MARGIN;
}

static void the_first_difference_is_found_from_either_end(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (unsigned round = 0; round < 20000; round++) {
        enum cpu_level level = random_below(&seed, cpu_level() + 1);
        size_t a_from = round % 8;
        size_t b_from = round / 8 % 8;
        size_t length = random_below(&seed, BITS);
        size_t odd = random_below(&seed, length + length / 4 + 1);
        uint8_t *a = random_bits(&seed, a_from + length);
        uint8_t *b = random_bits(&seed, b_from + length);
        for (size_t i = 0; i < length; i++) {
            bits_put(b, b_from + i, 1, (bits_from(a, a_from + i) & 1) ^ (i == odd));
        }
        assert_int_equal(min_u64(bits_equal_from(level, a, a_from, b, b_from, length), length), min_u64(odd, length));
        assert_int_equal(min_u64(bits_equal_before(level, a, a_from + length, b, b_from + length, length), length),
                         odd < length ? length - 1 - odd : length);
        free(a - BITS_EQUAL_MARGIN);
        free(b - BITS_EQUAL_MARGIN);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_difference_is_found_from_either_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

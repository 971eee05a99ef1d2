/* Blocks made by hand, for numbers and names larger than a test could search for. */
#include "store/query/decimal.h"
#include "store/views/view.h"
#include "tests/random.h"
#include "tests/store/query/indexed_text.h"
#include "tests/unit.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char name[1 + BLOCK_NAME_PADDING] = "p";

static void assert_decimal(uint64_t value) {
    uint8_t got[DECIMAL_ROOM + 1];
    char expected[DECIMAL_ROOM];
    *put_decimal(got, value) = '\0';
    snprintf(expected, sizeof expected, "%" PRIu64, value);
    assert_string_equal((const char *)got, expected);
}

static void decimals_are_those_of_printf(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (uint64_t value = 0; value < 100000; value++) {
        assert_decimal(value);
        assert_decimal(value % 10000 * 10001);
        assert_decimal(random_below(&seed, UINT64_MAX >> value % 64));
    }
    for (uint64_t power = 1, exponent = 0; exponent < 20; exponent++, power *= 10) {
        assert_decimal(power - 1);
        assert_decimal(power);
    }
    assert_decimal(UINT64_MAX);
}

static void assert_prints(enum view_id id, const struct block *block, const struct view_state *state,
                          const char *expected) {
    struct view view = {.id = id, .options.min_length = 1};
    struct buffer got = {0};
    struct error error;
    uint64_t size;
    assert_true(view_size(&view, state, block, &got, &size, &error));
    assert_int_equal(size, strlen(expected));
    got.size = 0;
    assert_true(view_print(&view, state, block, &(struct view_output){.buffer = &got}, &error));
    append(&got, "%s", "");
    assert_string_equal((const char *)got.data, expected);
    buffer_free(&got);
}

static void assert_counts_down(uint32_t top, uint32_t count) {
    struct mem mem = {.length = top};
    struct piece piece = {.to = count, .length = UINT32_MAX, .mems_end = 1, .name_size = 1};
    struct block block = {.pieces = &piece, .count = 1, .mems = &mem, .names = name, .bare = true};
    struct buffer expected = {0};
    for (uint32_t i = 0; i < count; i++) {
        append(&expected, "%" PRIu32 " ", i < top ? top - i : 0);
    }
    assert_prints(VIEW_MS, &block, &(struct view_state){0}, (const char *)expected.data);
    buffer_free(&expected);
}

static void ms_counts_down_across_every_power_of_ten(void **state) {
    (void)state;
    for (uint64_t power = 1; power <= UINT32_MAX; power *= 10) {
        for (uint32_t above = 0; above < 3; above++) {
            assert_counts_down(power - 1 + above, 1 + above);
            assert_counts_down(power + 1200 * above, 4000);
        }
    }
    assert_counts_down(UINT32_MAX, 3000);
}

static void the_longest_pattern_overflows_nothing(void **state) {
    (void)state;
    struct mem none = {0};
    struct piece piece = {.from = UINT32_MAX - 2, .to = UINT32_MAX, .length = UINT32_MAX, .name_size = 1};
    struct block block = {
        .pieces = &piece, .count = 1, .mems = &none, .before = {.length = UINT32_MAX}, .names = name, .first = 1};
    struct view_state before = {
        .counts = {(uint64_t)UINT32_MAX * (UINT64_C(1) << 31) - 3, 1, UINT32_MAX, UINT32_MAX, UINT32_MAX},
        .run_from = UINT32_MAX - 3,
    };
    assert_prints(VIEW_MS, &block, &before, "2 1\n");
    assert_prints(VIEW_GAPS_BED, &block, &before, "");
    assert_prints(VIEW_SUMMARY, &block, &before, "p\t4294967295\t1\t4294967295\t2147483648.00\t4294967295\n");
    assert_prints(VIEW_BEDGRAPH, &block, &before,
                  "p\t4294967292\t4294967293\t3\np\t4294967293\t4294967294\t2\np\t4294967294\t4294967295\t1\n");
}

static void the_mean_is_rounded_as_printf_rounds_it(void **state) {
    (void)state;
    struct mem none = {0};
    struct piece piece = {.from = 999, .to = 1000, .length = 1000, .name_size = 1};
    struct block block = {.pieces = &piece, .count = 1, .mems = &none, .names = name, .first = 1};
    for (uint64_t sum = 0; sum < 12000; sum++) {
        char expected[64];
        snprintf(expected, sizeof expected, "p\t1000\t0\t0\t%.2f\t0\n", (double)sum / 1000);
        assert_prints(VIEW_SUMMARY, &block, &(struct view_state){.counts.ms_sum = sum}, expected);
    }
}

static void a_block_of_long_rows_is_counted_in_little_memory(void **state) {
    (void)state;
    enum {
        NAME_SIZE = 1 << 20,
        ROWS = 9,
    };
    char *long_name = calloc(NAME_SIZE + BLOCK_NAME_PADDING, 1);
    assert_non_null(long_name);
    struct mem mem = {.length = ROWS};
    struct piece piece = {.to = ROWS, .length = ROWS, .mems_end = 1, .name_size = NAME_SIZE};
    struct block block = {.pieces = &piece, .count = 1, .mems = &mem, .names = long_name};
    struct buffer scratch = {0};
    uint64_t size;
    assert_true(view_size(&(struct view){.id = VIEW_BEDGRAPH}, &(struct view_state){0}, &block, &scratch, &size,
                          &(struct error){0}));
    assert_int_equal(size, ROWS * (NAME_SIZE + strlen("\t0\t1\t9\n")));
    assert_in_range(scratch.capacity, 1, 2 * NAME_SIZE);
    buffer_free(&scratch);
    free(long_name);
}

static void packing_keeps_the_widest_numbers(void **state) {
    (void)state;
    const struct mem mems[] = {{1U << 31, 1U << 28, MEM_REVERSE}, {(1U << 31) + 200, INT32_MAX - 200, ~MEM_REVERSE}};
    struct piece piece = {
        .from = 1U << 31, .to = (1U << 31) + 300, .length = UINT32_MAX, .mems_end = 2, .name_size = 1};
    struct block block = {&piece, 1, mems, {7, 1U << 31, UINT64_MAX}, name, UINT64_C(1) << 40, true};
    struct buffer packed = {0};
    struct block_storage storage = {0};
    struct error error;
    assert_true(block_pack(&block, true, &packed, &error) && block_unpack(packed.data, &storage, &error));
    assert_memory_equal(storage.block.mems, mems, sizeof mems);
    assert_memory_equal(storage.block.pieces, &piece, sizeof piece);
    assert_memory_equal(&storage.block.before, &block.before, sizeof block.before);
    assert_int_equal(storage.block.first, block.first);
    buffer_free(&packed);
    block_storage_free(&storage);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decimals_are_those_of_printf),
        cmocka_unit_test(ms_counts_down_across_every_power_of_ten),
        cmocka_unit_test(the_longest_pattern_overflows_nothing),
        cmocka_unit_test(the_mean_is_rounded_as_printf_rounds_it),
        cmocka_unit_test(a_block_of_long_rows_is_counted_in_little_memory),
        cmocka_unit_test(packing_keeps_the_widest_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "core/succinct/framed.h"
#include "tests/random.h"
#include "tests/unit.h"

/** Store the items, read them back, and return the section's size. */
static uint64_t round_trip(const uint64_t *items, size_t count) {
    struct error error;
    struct sections sections = {0};
    struct framed_writer writer = {0};
    struct framed array;
    for (size_t i = 0; i < count; i++) {
        assert_true(framed_append(&writer, items[i], &error));
    }
    assert_true(framed_store(&writer, &sections, "items", &error));
    framed_writer_free(&writer);
    assert_true(framed_open(&array, &sections, "items", &error));
    assert_int_equal(array.count, count);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(framed_get(&array, i), items[i]);
    }
    uint64_t size = sections.items[0].size--;
    assert_false(framed_open(&array, &sections, "items", &error));
    sections_free(&sections);
    return size;
}

static void items_of_every_width_come_back(void **state) {
    (void)state;
    uint64_t items[200];
    for (uint64_t seed = 0, width = 0; width <= PACKED_MAX_WIDTH; width++) {
        for (size_t i = 0; i < 200; i++) {
            items[i] = random_below(&seed, UINT64_C(1) << width);
        }
        round_trip(items, 200);
        round_trip(items, width * 2);
    }
}

static void near_items_take_few_bits(void **state) {
    (void)state;
    uint64_t items[640];
    for (size_t i = 0; i < 640; i++) {
        items[i] = (UINT64_C(1) << 50) + i;
    }
    assert_int_equal(round_trip(items, 640), 8 + 640 * (6 + 2) / 8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(items_of_every_width_come_back),
        cmocka_unit_test(near_items_take_few_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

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

static void searches_of_sorted_stretches_equal_a_scan(void **state) {
    (void)state;
    const uint64_t ends[] = {0, 0, 1, 70, 199, 1000, 1128, 5000};
    enum {
        STRETCHES = sizeof ends / sizeof *ends - 1
    };
    struct error error;
    struct sections sections = {0};
    struct framed_writer writer = {0};
    struct framed array;
    for (uint64_t i = 0, seed = 0; i < STRETCHES; i++) {
        for (uint64_t item = 0; writer.count < ends[i + 1];) {
            item += random_below(&seed, 4) == 0;
            assert_true(framed_append(&writer, item, &error));
        }
    }
    assert_true(framed_store(&writer, &sections, "items", &error));
    assert_true(framed_open(&array, &sections, "items", &error));
    for (uint64_t value = 0; value < 1100; value++) {
        struct framed_search searches[STRETCHES];
        for (size_t i = 0; i < STRETCHES; i++) {
            searches[i] = (struct framed_search){ends[i], ends[i + 1]};
        }
        framed_search_all(&array, value, searches, STRETCHES);
        for (size_t i = 0; i < STRETCHES; i++) {
            uint64_t first = ends[i];
            while (first < ends[i + 1] && framed_get(&array, first) < value) {
                first++;
            }
            assert_int_equal(searches[i].from, first);
        }
    }
    framed_writer_free(&writer);
    sections_free(&sections);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(items_of_every_width_come_back),
        cmocka_unit_test(near_items_take_few_bits),
        cmocka_unit_test(searches_of_sorted_stretches_equal_a_scan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

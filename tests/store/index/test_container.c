#include "core/base/workers.h"
#include "store/index/format/fields.h"
#include "store/index/format/locator.h"
#include "tests/random.h"
#include "tests/store/index/fixture.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    /* Several strides and blocks, and a part of one. */
    LARGE = 9 * 1024 * 1024 + 12345
};

static uint8_t *write_large(void) {
    uint8_t *bytes = test_malloc(LARGE);
    for (size_t i = 0; i < LARGE; i++) {
        bytes[i] = i % 251;
    }
    const struct container_part parts[] = {
        {"empty", NULL, 0, SECTION_RAW, 0},
        {"large", bytes, LARGE, SECTION_RAW, 0},
        {"small", "abc", 3, SECTION_RAW, 0},
        {"last", NULL, 0, SECTION_RAW, 0},
    };
    struct error error;
    expect_done(container_write("file", parts, 4, &error), &error);
    return bytes;
}

static bool load_all(const struct container *container, unsigned threads, struct sections *sections,
                     struct error *error) {
    const struct container_entry *entries = container->table->entries;
    const struct container_entry *all[] = {&entries[0], &entries[1], &entries[2], &entries[3]};
    return container_load(container, all, 4, threads, sections, error);
}

static void large_sections_load_alike_on_any_threads(void **state) {
    (void)state;
    uint8_t *bytes = write_large();
    struct container container;
    struct error error;
    expect_done(container_open(&container, "file", &error), &error);
    for (unsigned threads = 1; threads <= 3; threads++) {
        struct sections sections = {0};
        expect_done(load_all(&container, threads, &sections, &error), &error);
        assert_int_equal(sections_find(&sections, "empty")->size, 0);
        assert_int_equal(memcmp(sections_find(&sections, "large")->data, bytes, LARGE), 0);
        assert_string_equal(sections_find(&sections, "small")->data, "abc");
        sections_free(&sections);
    }
    expect_done(container_check(&container, &container.table->entries[1], &error), &error);
    container_close(&container);
    test_free(bytes);
}

static void a_mapped_section_is_aligned_and_followed_by_zeros(void **state) {
    (void)state;
    uint8_t *bytes = write_large();
    static const uint8_t zeros[SECTION_PADDING];
    const uint64_t first = container_align(container_table_size(2));
    /* It ends just before, at and just after the end of a page, and at the end of the file or not. */
    for (uint64_t end = (1 << 20) - 130; end <= (1 << 20) + 130; end += 65) {
        const struct container_part parts[] = {{"a", bytes + 1, end - first, SECTION_RAW, 0},
                                               {"b", bytes + 2, 1 << 20, SECTION_RAW, 0}};
        struct container container;
        struct sections sections = {0};
        struct error error;
        unlink("file");
        expect_done(container_write("file", parts, 2, &error) && container_open(&container, "file", &error), &error);
        container.mapped = true;
        const struct container_entry *entries[] = {&container.table->entries[0], &container.table->entries[1]};
        expect_done(container_load(&container, entries, 2, 1, &sections, &error), &error);
        container_close(&container);
        for (int i = 0; i < 2; i++) {
            const struct section *section = sections_find(&sections, parts[i].name);
            assert_non_null(section->mapping);
            assert_int_equal((uintptr_t)section->data % SECTION_PADDING, 0);
            assert_int_equal(section->size, parts[i].size);
            assert_int_equal(memcmp(section->data, parts[i].data, section->size), 0);
            assert_memory_equal((uint8_t *)section->data + section->size, zeros, sizeof zeros);
        }
        sections_free(&sections);
    }
    test_free(bytes);
}

static void blocks_that_change_places_are_noticed(void **state) {
    (void)state;
    uint8_t *bytes = write_large();
    struct buffer file = file_read("file");
    uint8_t *section = file.data + ((struct container_table *)file.data)->entries[1].offset;
    memcpy(section, bytes + CHECKSUM_BLOCK, CHECKSUM_BLOCK);
    memcpy(section + CHECKSUM_BLOCK, bytes, CHECKSUM_BLOCK);
    file_write("file", file.data, file.size);
    struct container container;
    struct sections sections = {0};
    struct error error;
    expect_done(container_open(&container, "file", &error), &error);
    expect_failure(load_all(&container, 2, &sections, &error), &error, "section large is damaged");
    sections_free(&sections);
    container_close(&container);
    buffer_free(&file);
    test_free(bytes);
}

static void a_file_cut_short_while_open_is_an_error(void **state) {
    (void)state;
    test_free(write_large());
    struct container container;
    struct sections sections = {0};
    struct error error;
    expect_done(container_open(&container, "file", &error), &error);
    assert_int_equal(truncate("file", LARGE / 2), 0);
    expect_failure(load_all(&container, 2, &sections, &error), &error, "cut short");
    sections_free(&sections);
    container_close(&container);
}

static void numbers_of_every_width_come_back(void **state) {
    (void)state;
    for (int bits = 1; bits <= 64; bits++) {
        uint64_t number = UINT64_MAX >> (64 - bits), got;
        struct buffer out = {0};
        struct error error;
        expect_done(field_put_number(&out, number, &error), &error);
        assert_int_equal(out.size, (bits + 6) / 7);
        assert_true(field_number(&(struct fields){out.data, out.data + out.size}, number, &got));
        assert_int_equal(got, number);
        assert_false(field_number(&(struct fields){out.data, out.data + out.size}, number - 1, &got));
        assert_false(field_number(&(struct fields){out.data, out.data + out.size - 1}, number, &got));
        buffer_free(&out);
    }
    const uint8_t too_wide[] = {255, 255, 255, 255, 255, 255, 255, 255, 255, 2};
    uint64_t got;
    assert_false(field_number(&(struct fields){too_wide, too_wide + sizeof too_wide}, UINT64_MAX, &got));
}

static void the_locator_finds_each_value_in_uneven_arrays(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 200; round++) {
        uint64_t count = 1 + random_below(&seed, 2000);
        struct error error;
        struct locator locator = {.values = large_alloc(count + 1, sizeof(uint64_t), &error), .count = count};
        expect_done(locator.values, &error);
        for (uint64_t i = 0; i < count; i++) {
            uint64_t most = random_below(&seed, 50) ? 3 : UINT64_C(1) << round % 36;
            locator.values[i + 1] = locator.values[i] + random_below(&seed, most);
        }
        expect_done(locator_prepare(&locator, &error), &error);
        for (uint64_t i = 0; i < count; i++) {
            if (locator.values[i] < locator.values[i + 1]) {
                assert_int_equal(locator_find(&locator, locator.values[i]), i);
                assert_int_equal(locator_find(&locator, locator.values[i + 1] - 1), i);
            }
        }
        locator_free(&locator);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        test_in_scratch(large_sections_load_alike_on_any_threads),
        test_in_scratch(a_mapped_section_is_aligned_and_followed_by_zeros),
        test_in_scratch(blocks_that_change_places_are_noticed),
        test_in_scratch(a_file_cut_short_while_open_is_an_error),
        cmocka_unit_test(numbers_of_every_width_come_back),
        cmocka_unit_test(the_locator_finds_each_value_in_uneven_arrays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

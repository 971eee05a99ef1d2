#include "store/index/records/region.h"
#include "tests/store/index/fixture.h"

#include <string.h>

static const struct build_options dna = {.alphabet = ALPHABET_DNA};

/* `expected` is the names, each followed by a space. */
static void expect_names(const char *path, const char *expected, uint64_t renamed) {
    struct error error;
    struct index *index = index_open(path, &(struct index_open_options){.parts = INDEX_CATALOG}, &error);
    expect_done(index, &error);
    const struct catalog *catalog = index_get_catalog(index);
    struct record_finder *finder = record_finder_new(catalog, &error);
    struct buffer names = {0};
    for (uint64_t record = 0, found; record < catalog->records; record++) {
        const char *name = catalog_name(catalog, record);
        expect_done(buffer_printf(&names, &error, "%s ", name), &error);
        assert_true(record_finder_find(finder, name, catalog_name_size(catalog, record), &found));
        assert_int_equal(found, record);
    }
    assert_string_equal((char *)names.data, expected);
    assert_int_equal(catalog->renamed, renamed);
    buffer_free(&names);
    record_finder_free(finder);
    index_close(index);
}

static void a_repeat_in_one_file_gets_a_number(void **state) {
    (void)state;
    build_text("x.msx", "a.fa", ">x\nA\n>x.3\nA\n>x\nA\n>x\nA\n>x.2\nA\n", dna);
    expect_names("x.msx", "x x.3 x.2 x.4 x.2.2 ", 3);
}

static void a_nameless_record_gets_its_number_in_its_file(void **state) {
    (void)state;
    build_text("x.msx/1.msx", "a.fa", ">\nA\n>x\nA\n> \nA\n", dna);
    build_text("x.msx/2.msx", "b.fa", ">\nA\n>\nA\n", dna);
    expect_names("x.msx", "1 x 3 b#1 2 ", 1);
}

static void names_are_the_same_however_files_are_sharded(void **state) {
    (void)state;
    build_text("sharded.msx/1.msx", "a.fa", ">chr1\nA\n>chr2\nA\n", dna);
    build_text("sharded.msx/2.msx", "b c.fa", ">chr1\nA\n>chr1\nA\n>chr3\nA\n", dna);
    build_text("sharded.msx/3.msx", "b c.fna", ">chr1\nA\n>chr3\nA\n>b_c#chr3\nA\n", dna);
    build_files("whole.msx", (const char *[]){"a.fa", "b c.fa", "b c.fna", NULL}, dna);
    const char *names = "chr1 chr2 b_c#chr1 b_c#chr1.2 chr3 b_c#chr1.3 b_c#chr3 b_c#chr3.2 ";
    expect_names("sharded.msx", names, 5);
    expect_names("whole.msx", names, 5);
}

static void regions_read_as_in_samtools(void **state) {
    (void)state;
    static const struct {
        const char *text;
        struct region region;
        bool clipped;
        const char *failure;
    } cases[] = {
        {.text = "a", .region = {0, 0, 10}},
        {.text = "a:3", .region = {0, 2, 10}},
        {.text = "a:3-", .region = {0, 2, 10}},
        {.text = "a:-4", .region = {0, 0, 4}},
        {.text = "a:10-1,0", .region = {0, 9, 10}},
        {.text = "a:2-99999999999999999999999", .region = {0, 1, 10}, .clipped = true},
        {.text = "a:1-2", .failure = "ambiguous; write {a}:1-2 for that part of a, or {a:1-2} for the record"},
        {.text = "a:7", .failure = "write {a}:7 for"},
        {.text = "{a:1-2}", .region = {1, 0, 3}},
        {.text = "{a:1-2}:2", .region = {1, 1, 3}},
        {.text = "a:b", .region = {4, 0, 2}},
        {.text = "a:1-2:2-3", .region = {1, 1, 3}},
        {.text = "{a}:1-2", .region = {0, 0, 2}},
        {.text = "empty", .region = {2, 0, 0}},
        {.text = "b:1-2", .failure = "no record is named 'b'"},
        {.text = "", .failure = "no record is named ''"},
        {.text = "a:0-2", .failure = "count from 1"},
        {.text = "a:3-2", .failure = "ends before it starts"},
        {.text = "a:11", .failure = "whose length is 10"},
        {.text = "a:1..2", .failure = "NAME:FROM-TO"},
    };
    build_text("x.msx", "a.fa", ">a\nACGTACGTAC\n>a:1-2\nACG\n>empty\n>a:7\nA\n>a:b\nCC\n", dna);
    struct index *index = open_index("x.msx", ENGINE_FASTEST);
    struct error error;
    struct record_finder *finder = record_finder_new(index_get_catalog(index), &error);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct region region;
        bool clipped;
        bool done = region_parse(index_get_catalog(index), finder, cases[i].text, &region, &clipped, &error);
        if (cases[i].failure) {
            expect_failure(done, &error, cases[i].failure);
        } else {
            expect_done(done, &error);
            assert_memory_equal(&region, &cases[i].region, sizeof region);
            assert_int_equal(clipped, cases[i].clipped);
        }
    }
    record_finder_free(finder);
    index_close(index);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        test_in_scratch(a_repeat_in_one_file_gets_a_number),
        test_in_scratch(a_nameless_record_gets_its_number_in_its_file),
        test_in_scratch(names_are_the_same_however_files_are_sharded),
        test_in_scratch(regions_read_as_in_samtools),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

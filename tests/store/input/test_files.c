#include "store/input/files.h"
#include "tests/store/input/expect.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static int enter_tree(void **state) {
    static char root[] = "/tmp/msfs-files-XXXXXX";
    *state = mkdtemp(root);
    if (!*state || chdir(root) || mkdir("d", 0700) || mkdir("d/b", 0700) || mkdir("empty", 0700) ||
        symlink("..", "d/b/up")) {
        return -1;
    }
    const char *files[] = {"d/c.FA.gz", "d/Z.fq", "d/b/x.fna", "d/README", "d/.x.fa", "d/c.fa.fai", "d/d.msx", "#a b "};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        write_file(files[i], BYTES("x"));
    }
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static int remove_tree(void **state) {
    return nftw(*state, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static void expect_paths(struct file_list *list, const char *expected) {
    struct buffer joined = {0};
    for (size_t i = 0; i < list->count; i++) {
        append_copies(&joined, list->paths[i], 1);
        append_copies(&joined, ";", 1);
    }
    assert_string_equal((const char *)joined.data, expected);
    buffer_free(&joined);
    file_list_free(list);
}

static void a_directory_gives_its_sequence_files_in_byte_order(void **state) {
    (void)state;
    struct error error;
    struct file_list list = {0};
    assert_true(file_list_add(&list, "-", &error) && file_list_add(&list, "d/", &error));
    assert_int_equal(list.skipped, 1);
    assert_string_equal(list.first_skipped, "d/README");
    expect_paths(&list, "-;d/Z.fq;d/b/x.fna;d/c.FA.gz;");

    list.any_name = true;
    assert_true(file_list_add(&list, "d", &error));
    expect_paths(&list, "d/README;d/Z.fq;d/b/x.fna;d/c.FA.gz;");

    assert_false(file_list_add(&list, "empty", &error));
    assert_string_equal(error.message, "empty: the directory has no files to read");
}

static void a_list_may_be_saved_in_any_way(void **state) {
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
    } lists[] = {
        {BYTES("d/Z.fq\n#a b \n")},
        {BYTES("\xef\xbb\xbf# genomes\r\n\r\n  d/Z.fq\t\r\n \r\n#a b ")},
        {BYTES("d/Z.fq\r#a b \r")},
        {BYTES("d/Z.fq\0#a b \0")},
        {BYTES("\xff\xfe"
               "d\0/\0Z\0.\0f\0q\0\r\0\n\0#\0a\0 \0b\0 \0")},
    };
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        struct error error;
        struct file_list list = {0};
        write_file("list", lists[i].bytes, lists[i].size);
        assert_true(file_list_add_from(&list, "list", &error));
        expect_paths(&list, "d/Z.fq;#a b ;");
    }
}

static void a_list_names_the_line_of_a_missing_file(void **state) {
    (void)state;
    struct error error;
    struct file_list list = {0};
    write_file("list", BYTES("d/Z.fq\n\nd/Y.fq\n"));
    assert_false(file_list_add_from(&list, "list", &error));
    assert_string_equal(error.message, "list: line 3: d/Y.fq: No such file or directory");
    write_file("list", BYTES("\n"));
    assert_false(file_list_add_from(&list, "list", &error));
    assert_string_equal(error.message, "list: the list names no files");
    file_list_free(&list);
}

static void a_stem_loses_one_extension_and_the_compression_suffix(void **state) {
    (void)state;
    const char *cases[][2] = {{"a.b/chr1.fa.gz", "chr1"}, {"GCF_1.2.fna", "GCF_1.2"}, {"a/chr1//", "chr1"},
                              {"reads.gz", "reads"},      {".hidden", ".hidden"},     {"-", "stdin"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        size_t length;
        const char *stem = path_stem(cases[i][0], &length);
        assert_int_equal(length, strlen(cases[i][1]));
        assert_memory_equal(stem, cases[i][1], length);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_directory_gives_its_sequence_files_in_byte_order),
        cmocka_unit_test(a_list_may_be_saved_in_any_way),
        cmocka_unit_test(a_list_names_the_line_of_a_missing_file),
        cmocka_unit_test(a_stem_loses_one_extension_and_the_compression_suffix),
    };
    return cmocka_run_group_tests(tests, enter_tree, remove_tree);
}

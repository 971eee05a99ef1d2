#include "store/input/fastx/scan.h"
#include "tests/random.h"
#include "tests/store/input/expect.h"

#include <errno.h>

static void untidy_fasta_reads_as_tidy(void **state) {
    (void)state;
    const char *files[] = {
        ">a x\nACGT\n>b\nGG\n",
        ">a x\r\nAC\r\nGT\r\n>b\r\nGG\r\n",
        ">a x\rAC\rGT\r>b\rGG\r",
        ">a x\r\r\nACGT\r\r\n>b\r\r\nGG",
        "\n \n>a x\n\nAC\n\n\nGT\n\t\n>b\nGG\n\n\x1a",
        "\xef\xbb\xbf>a x\nACGT\n\xef\xbb\xbf>b\nGG\n",
        "; one\n# two > three\n>a\n;old style\nACGT\n# second file\n>b\nGG\n",
        "> a\tx\nACGT\n  >\tb  \nGG\n",
        ">a\n        1 AC G\n       61 T\n>b\nG\xc2\xa0G\xe2\x80\x8b\n",
        ">a\nORIGIN      \r\n        1 ACGT\r\n//\r\n>b\nGG\n",
        ">a\nACGT>b\nGG",
        ">a\nACGT\xef\xbb\xbf>b\nGG",
        ">a\nACGT\n@b\nGG\n+\nII\n",
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        expect_records(DNA_QUERY, files[i], strlen(files[i]), "a=ACGT;b=GG;");
        expect_records(GUESSED_TEXT, files[i], strlen(files[i]), "a=ACGT;b=GG;");
    }
}

static void letters_come_as_written_and_a_character_takes_one_place(void **state) {
    (void)state;
    expect_records(DNA_QUERY, BYTES(">a\nacguNRY-.*@+#;\n"), "a=acguNRY-.*@+#;;");
    expect_records(DNA_QUERY, BYTES(">a\nA\xe2\x80\x93G\xe9T\n"), "a=A?G?T;");
    expect_records(DNA_QUERY, BYTES(">a\nORIGIN\nAL\n"), "a=ORIGINAL;");
}

static void records_may_be_empty_or_nameless(void **state) {
    (void)state;
    expect_records(DNA_QUERY, BYTES(">a\n>\nAC\n> \n\n>d"), "a=;=AC;=;d=;");
    expect_records(DNA_QUERY, BYTES("@a\n\n+\n\n@b\n+\n@\nA\n+\n@\n@d\n\n+"), "a=;b=;=A;d=;");
    expect_records(DNA_QUERY, BYTES(""), "");
    expect_records(DNA_QUERY, BYTES(" \r\n# nothing\n"), "");
}

static void headers_give_name_description_and_line(void **state) {
    (void)state;
    struct read_plan details = {.details = true};
    expect_records(details, BYTES("#\r\n>a  b\tc \r\nAC\rGT\n\n@d\nA\n+\nI\n>e"), "a|b\tc|2=ACGT;d||6=A;e||10=;");
    expect_records(details, BYTES(">M\xc3\xbcller \xe2\x80\x9cx\n"), "M\xc3\xbcller|\xe2\x80\x9cx|1=;");
    expect_records(details, BYTES(">\xc3\xa0\xc2\xa0x\xc2\xa0\n"), "\xc3\xa0|x|1=;");
    expect_records(details, BYTES(">M\xfcller \x93x\n"), "M\xc3\xbcller|\xe2\x80\x9cx|1=;");
}

static void utf16_reads_as_utf8(void **state) {
    (void)state;
    const char *expected = "\xc3\xa9\xf0\x9f\xa7\xac=AC;";
    expect_records(DNA_QUERY, BYTES("\xff\xfe>\0\xe9\0\x3e\xd8\xec\xdd\r\0\n\0A\0C\0"), expected);
    expect_records(GUESSED_TEXT, BYTES("\xfe\xff\0>\0\xe9\xd8\x3e\xdd\xec\0\n\0A\0C"), expected);
    expect_records(DNA_QUERY, BYTES("A\0C\0\n\0G\0"), "=AC;=G;");
    expect_records(DNA_QUERY, BYTES("\xff\xfe>\0\x3e\xd8x\0"), "\xef\xbf\xbdx=;");
    expect_refusal(DNA_QUERY, BYTES("\xff\xfe>\0a\0\n\0A"), "UTF-16 text ends within a character");
    expect_refusal(DNA_QUERY, BYTES(">a\nACGTACGTACGT\n>\0b\0"), "in: line 3: a zero byte");
}

static void fastq_qualities_end_by_length(void **state) {
    (void)state;
    expect_records(DNA_QUERY, BYTES("@a\nACGT\n+a\n@III\n@b\nGG\n+b x\n>I\n"), "a=ACGT;b=GG;");
    expect_records(DNA_QUERY, BYTES("@a\nAC\nGT\nAC\nG\n+\nII\n@I\n+I\n>\n\n@b\nGG\n+\n+\n@"), "a=ACGTACG;b=GG;");
}

static void broken_fastq_is_refused(void **state) {
    (void)state;
    expect_refusal(DNA_QUERY, BYTES("@a\nA\n+\nI\n@b\nACGT\n"), "in: line 5: FASTQ record b is cut short");
    expect_refusal(DNA_QUERY, BYTES("@a\nACGT\n+\n"), "line 1: FASTQ record a is cut short");
    expect_refusal(DNA_QUERY, BYTES("@a"), "line 1: FASTQ record a is cut short");
    expect_refusal(DNA_QUERY, BYTES("@a\nACGT\n+\nII"), "line 4: FASTQ record a has 4 letters but a quality of 2");
    expect_refusal(DNA_QUERY, BYTES("@a\nAC\n+\nIII\n"), "line 4: FASTQ record a has 2 letters but a quality of 3");
    expect_refusal(DNA_QUERY, BYTES("@a\nACGT\n+\nIII\n@b\nAC\n+\nII\n"),
                   "line 4: FASTQ record a has 4 letters but a quality of 3");
    expect_refusal(DNA_QUERY, BYTES("@a\nACGT\n+\nII\n@b\nAC\n+\nII\n"), "quality of");
    expect_refusal(DNA_QUERY, BYTES("@a\nACGTACGTAC\n+\nIII\n@b\nAC\n+\nII\n"), "has 10 letters but a quality of 3");
    expect_refusal(DNA_QUERY, BYTES("@a\nACGT\n@b\nAC\n+\nII\n"), "line 1: FASTQ record a has no '+' line");
    expect_refusal(DNA_QUERY, BYTES(">a\nACGT\n+\nIIII\n"), "line 3: a '+' line in FASTA record a");
}

static void bare_patterns_are_lines(void **state) {
    (void)state;
    expect_records(DNA_QUERY, BYTES("ACGT\n\n  \n# note\nac 1 gt\r\nN-A\rT"), "=ACGT;=acgt;=N-A;=T;");
    expect_refusal(DNA_QUERY, BYTES("\nMy reads\n>a\nACGT\n"),
                   "line 2: a title or other text above the first header, which is on line 3");
    struct buffer late = {0};
    append_copies(&late, "ACGT\n", 10000);
    append_copies(&late, ">a\n", 1);
    expect_refusal(DNA_QUERY, late.data, late.size, "which is on line 10001");
    buffer_free(&late);
}

static void a_bytes_query_is_lines_and_a_raw_one_is_whole(void **state) {
    (void)state;
    expect_records(BYTES_QUERY, BYTES(">a 1\r\n\n\r\n \n#\rb\r\r\nc\r"), "=>a 1;= ;=#\rb\r;=c\r;");
    expect_records(BYTES_QUERY, BYTES("\xef\xbb\xbfx\n"), "=x;");
    expect_records(BYTES_QUERY, BYTES("\xff\xfex\0\r\0\n\0"), "=x;");
    struct read_plan raw = {.format.raw = true};
    expect_records(raw, BYTES("\xef\xbb\xbf>a\r\nAC 1\n"), "=\xef\xbb\xbf>a\r\nAC 1\n;");
    expect_records(raw, BYTES(""), "");
}

static void a_name_may_have_one_mebibyte_and_its_header_far_more(void **state) {
    (void)state;
    struct buffer file = {0};
    append_copies(&file, "@\xc3\xa9 ", 1);
    append_copies(&file, "\xc3\xa9", 2 * READER_MAX_NAME);
    append_copies(&file, "\nA\n+\nI\n", 1);
    expect_records(DNA_QUERY, file.data, file.size, "\xc3\xa9=A;");
    expect_records(GUESSED_TEXT, file.data, file.size, "\xc3\xa9=A;");
    file.size = 0;
    append_copies(&file, ">", 1);
    append_copies(&file, "x", READER_MAX_NAME + 1);
    append_copies(&file, "\nA\n>b\n", 1);
    expect_refusal(DNA_QUERY, file.data, file.size, "line 1: the header's name is longer than the limit of 1 MiB");
    expect_refusal(GUESSED_TEXT, file.data, file.size, "line 1: the header's name is longer than the limit of 1 MiB");
    buffer_free(&file);
}

static ssize_t endless_letters(void *context, void *buffer, size_t size, struct error *error) {
    (void)context;
    (void)error;
    memset(buffer, 'A', size);
    return size;
}

static void an_endless_pattern_is_refused_at_the_limit(void **state) {
    (void)state;
    struct error error;
    struct source source = source_callback(NULL, endless_letters, NULL);
    struct reader *reader = reader_open_query(&source, &(struct query_format){.raw = true}, &error);
    const struct record *record;
    assert_true(reader_next(reader, &record, &error));
    struct buffer letters = {0};
    uint64_t length = 0;
    for (bool more; reader_letters(reader, &letters, 65535, &more, &error); letters.size = 0) {
        length += letters.size;
    }
    assert_int_equal(length, UINT32_MAX);
    assert_int_equal(error.code, EFBIG);
    assert_string_equal(error.message, "line 1: the pattern is longer than the limit of 4294967295 symbols; split it");
    buffer_free(&letters);
    reader_close(reader);
}

/* Writes random records to `file`, with a fault of tidiness at one place in `tidiness`, and their transcript. */
struct random_file {
    uint64_t seed;
    uint64_t tidiness;
    const char *line_end;
    struct buffer file;
    struct buffer expected;
};

static void end_line(struct random_file *writer) {
    static const char *const faults[] = {" ", "\t ", "\n", "\r", "\r\n\r\n", "\xc2\xa0"};
    if (random_below(&writer->seed, writer->tidiness) == 0) {
        append_copies(&writer->file, faults[random_below(&writer->seed, 6)], 1);
    }
    append_copies(&writer->file, writer->line_end, 1);
}

static void write_lines(struct random_file *writer, const char *symbols, size_t length, size_t width, bool expected) {
    for (size_t i = 1; i <= length; i++) {
        char symbol[2] = {symbols[random_below(&writer->seed, strlen(symbols))]};
        append_copies(&writer->file, symbol, 1);
        append_copies(&writer->expected, symbol, expected);
        if (i % width == 0 || i == length) {
            end_line(writer);
        }
    }
}

static void write_record(struct random_file *writer, bool fastq, size_t number) {
    struct error error;
    assert_true(
        buffer_printf(&writer->file, &error, "%cr%zu%s", fastq ? '@' : '>', number, number % 3 ? "" : " 1:N\t>"));
    assert_true(buffer_printf(&writer->expected, &error, "r%zu=", number));
    end_line(writer);
    bool untidy = random_below(&writer->seed, writer->tidiness) == 0;
    size_t length = random_below(&writer->seed, random_below(&writer->seed, 200) ? 200 : 30000);
    size_t width = untidy || !fastq ? 1 + random_below(&writer->seed, 100) : SIZE_MAX;
    write_lines(writer, untidy ? "ACGTacgtN-*" : "ACGTN", length, width, true);
    if (fastq) {
        append_copies(&writer->file, "+", 1);
        end_line(writer);
        write_lines(writer, "@>+#;I5~!", length, width, false);
    }
    append_copies(&writer->expected, ";", 1);
}

static void random_files_give_their_records(void **state) {
    (void)state;
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    for (uint64_t seed = 0; seed < 18; seed++) {
        struct random_file writer = {.seed = seed, .tidiness = seed < 9 ? 3 : 300, .line_end = line_ends[seed % 3]};
        for (size_t number = 0; writer.file.size < 300000; number++) {
            write_record(&writer, seed / 3 % 3 == 2 ? random_below(&writer.seed, 2) : seed / 3 % 3, number);
        }
        expect_records(DNA_QUERY, writer.file.data, writer.file.size, (const char *)writer.expected.data);
        buffer_free(&writer.file);
        buffer_free(&writer.expected);
    }
}

static void vector_and_portable_scans_stop_at_the_same_bytes(void **state) {
    (void)state;
    static const uint8_t kinds[] = {SCAN_LETTERS, SCAN_VISIBLE, SCAN_PRINTABLE};
    uint64_t seed = 1;
    for (size_t trial = 0; trial < (size_t)3 * SCAN_BLOCK * 256; trial++) {
        uint8_t least = kinds[trial % 3];
        size_t place = trial / 3 % SCAN_BLOCK;
        uint8_t block[SCAN_BLOCK];
        for (size_t i = 0; i < SCAN_BLOCK; i++) {
            block[i] = i < place ? least + random_below(&seed, 128 - least) : random_below(&seed, 256);
        }
        block[place] = trial / 3 / SCAN_BLOCK;
        size_t run = 0;
        while (run < SCAN_BLOCK && block[run] >= least && block[run] < 128) {
            run++;
        }
        assert_int_equal(scan_block(block, least), run);
        assert_int_equal(scan_block_portable(block, least), run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(untidy_fasta_reads_as_tidy),
        cmocka_unit_test(letters_come_as_written_and_a_character_takes_one_place),
        cmocka_unit_test(records_may_be_empty_or_nameless),
        cmocka_unit_test(headers_give_name_description_and_line),
        cmocka_unit_test(utf16_reads_as_utf8),
        cmocka_unit_test(fastq_qualities_end_by_length),
        cmocka_unit_test(broken_fastq_is_refused),
        cmocka_unit_test(bare_patterns_are_lines),
        cmocka_unit_test(a_bytes_query_is_lines_and_a_raw_one_is_whole),
        cmocka_unit_test(a_name_may_have_one_mebibyte_and_its_header_far_more),
        cmocka_unit_test(an_endless_pattern_is_refused_at_the_limit),
        cmocka_unit_test(random_files_give_their_records),
        cmocka_unit_test(vector_and_portable_scans_stop_at_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

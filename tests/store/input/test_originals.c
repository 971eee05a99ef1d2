/* A record's own bytes leave the reader as they came. */
#include "tests/random.h"
#include "tests/store/input/expect.h"

#include <errno.h>
#include <string.h>

static struct reader *open_for_originals(const void *bytes, size_t size, enum alphabet alphabet) {
    struct error error;
    struct source source = source_memory("in", bytes, size);
    struct query_format format = {.alphabet = alphabet, .originals = ORIGINALS_TEXT};
    struct reader *reader = reader_open_query(&source, &format, &error);
    assert_non_null(reader);
    return reader;
}

static void append_originals(struct buffer *out, struct record_batch *batch) {
    record_batch_settle(batch);
    assert_false(batch->unfinished);
    for (size_t i = 0, size; i < batch->count; i++) {
        const uint8_t *original = record_batch_original(batch, i, &size);
        assert_true(buffer_append(out, original, size, &(struct error){0}));
        append_copies(out, "|", 1);
    }
}

/* `expected` has a '|' after each record. */
static void expect_originals(const char *file, enum alphabet alphabet, const char *expected) {
    for (size_t target = 1; target < 1000; target *= 30) {
        struct error error;
        struct buffer out = {0};
        struct record_batch batch = {0};
        struct reader *reader = open_for_originals(file, strlen(file), alphabet);
        do {
            assert_true(reader_batch(reader, &batch, target, &error));
            append_originals(&out, &batch);
        } while (batch.count > 0);
        assert_string_equal((const char *)out.data, expected);
        reader_close(reader);
        record_batch_free(&batch);
        buffer_free(&out);
    }
}

static void a_record_reaches_to_the_next_and_ends_its_line(void **state) {
    (void)state;
    expect_originals("@a x\ty\nacGT\n+a\nII@I\n@b\n\n+\n\n@c\nA\nC\n+\nI\nI", ALPHABET_DNA,
                     "@a x\ty\nacGT\n+a\nII@I\n|@b\n\n+\n\n|@c\nA\nC\n+\nI\nI\n|");
    expect_originals("\xef\xbb\xbf# top\n>a\r\nAC\r\n\r\n;note\r\n  >b\n>\xe9\nA 1>d\nG", ALPHABET_DNA,
                     ">a\r\nAC\r\n\r\n;note\r\n|>b\n|>\xe9\nA 1\n|>d\nG\n|");
    expect_originals("\nACGT\n\nac gt\nG", ALPHABET_DNA, "ACGT\n\n|ac gt\n|G\n|");
    expect_originals("\n a\r\n\n ", ALPHABET_BYTES, " a\r\n\n| \n|");
}

static void add_lines(struct buffer *record, uint64_t *seed, const char *symbols, size_t length, size_t width) {
    for (size_t i = 1; i <= length; i++) {
        append_copies(record, (char[2]){symbols[random_below(seed, strlen(symbols))]}, 1);
        append_copies(record, "\n", i % width == 0 && i < length);
    }
    append_copies(record, "\n", 1);
}

static void add_record(struct buffer *record, uint64_t *seed, bool fastq) {
    size_t length = random_below(seed, random_below(seed, 300) ? 200 : 50000);
    size_t width = fastq && random_below(seed, 50) ? SIZE_MAX : 60;
    append_copies(record, fastq ? "@r" : ">r", 1);
    add_lines(record, seed, "read \t:1", random_below(seed, 30), SIZE_MAX);
    add_lines(record, seed, "ACGTacgtN", length, width);
    if (fastq) {
        append_copies(record, "+\n", 1);
        add_lines(record, seed, "@>+#I", length, width);
    }
    append_copies(record, "\n", random_below(seed, 100) == 0);
}

static void batches_of_any_size_or_count_give_the_file(void **state) {
    (void)state;
    for (uint64_t round = 0; round < 24; round++) {
        uint64_t seed = round;
        struct error error;
        struct buffer file = {0};
        struct buffer expected = {0};
        while (file.size < 400000) {
            size_t from = file.size;
            add_record(&file, &seed, round % 2);
            append_copies(&expected, (const char *)file.data + from, 1);
            append_copies(&expected, "|", 1);
        }
        size_t target = 1 + random_below(&seed, 30000);
        struct reader *reader = open_for_originals(file.data, file.size, ALPHABET_DNA);
        struct sharing sharing = {1 + round % 3, target, 1 + random_below(&seed, 20000)};
        assert_true(round % 4 == 0 || reader_share(reader, &sharing, &error));
        struct buffer out = {0};
        struct record_batch batch = {0};
        for (size_t count = 0, wanted = 0; batch.count == wanted; count += batch.count) {
            record_batch_clear(&batch);
            assert_true(random_below(&seed, 2) || reader_batch(reader, &batch, target, &error));
            wanted = batch.count + 1 + random_below(&seed, 100);
            assert_true(reader_batch_extend(reader, &batch, wanted, &error));
            assert_int_equal(batch.first, count);
            append_originals(&out, &batch);
        }
        assert_string_equal((const char *)out.data, (const char *)expected.data);
        reader_close(reader);
        record_batch_free(&batch);
        buffer_free(&out);
        buffer_free(&expected);
        buffer_free(&file);
    }
}

static void fastq_cannot_be_passed_on_as_bam(void **state) {
    (void)state;
    struct error error;
    struct source source = source_memory("in", BYTES("@a\nA\n+\nI\n"));
    assert_null(reader_open_query(&source, &(struct query_format){.originals = ORIGINALS_BAM}, &error));
    assert_int_equal(error.code, EINVAL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_record_reaches_to_the_next_and_ends_its_line),
        cmocka_unit_test(batches_of_any_size_or_count_give_the_file),
        cmocka_unit_test(fastq_cannot_be_passed_on_as_bam),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

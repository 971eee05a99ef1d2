/* What the reads of a SAM file are passed on as. */
#include "tests/store/input/expect.h"

#include <string.h>

#define ROW(name, flag, letters, quality)                                                                              \
    name "\t" #flag "\tchr\t1\t0\t3M\t*\t0\t0\t" letters "\t" quality "\tXY:Z:tag\n"

/* clang-format off */
static const char sam[] = "@SQ\tSN:chr\tLN:9\n"
    ROW("a", 145, "AAC", "123") ROW("a", 2177, "GGG", "III") ROW("a", 65, "ACG", "*")
    ROW("stray", 256, "TTT", "III")
    ROW("b", 256, "CCC", "III") ROW("b", 0, "CAT", "456") ROW("b", 2048, "CCC", "III")
    ROW("c", 0, "*", "*");
/* clang-format on */

static struct reader *open_query(const void *bytes, size_t size, enum originals originals) {
    struct source source = source_memory("in", bytes, size);
    struct reader *reader =
        reader_open_query(&source, &(struct query_format){.originals = originals}, &(struct error){0});
    assert_non_null(reader);
    return reader;
}

static void reads_become_fastq_and_mates_share_a_batch(void **state) {
    (void)state;
    static const char *const batches[] = {"@a/1\nACG\n+\nBBB\n@a/2\nGTT\n+\n321\n", "@b\nCAT\n+\n456\n", ""};
    struct record_batch batch = {0};
    struct reader *reader = open_query(BYTES(sam), ORIGINALS_TEXT);
    assert_true(reader_has_mates(reader));
    for (size_t i = 0; i < 3; i++) {
        assert_true(reader_batch(reader, &batch, 1, &(struct error){0}));
        append_copies(&batch.originals, "", 0);
        assert_string_equal((const char *)batch.originals.data, batches[i]);
    }
    assert_null(reader_warning(reader));
    record_batch_free(&batch);
    reader_close(reader);
}

/* "name:flag " for each BAM record of each read, and a '|' after the read. Section 4.2 of the SAM specification. */
static void list_records(const struct record_batch *batch, struct buffer *out) {
    for (size_t i = 0, size; i < batch->count; i++) {
        const uint8_t *at = record_batch_original(batch, i, &size);
        for (const uint8_t *end = at + size; at < end; at += 4 + at[0]) {
            assert_true(buffer_printf(out, &(struct error){0}, "%s:%d ", (const char *)at + 36, at[18] | at[19] << 8));
            assert_memory_equal(at + 4 + at[0] - sizeof "XYZtag", "XYZtag", sizeof "XYZtag");
        }
        append_copies(out, "|", 1);
    }
}

static void bam_keeps_a_reads_other_records_beside_it(void **state) {
    (void)state;
    struct error error;
    struct buffer bam = {0};
    struct record_batch batch = {0};
    /* The second round reads what the first has made. */
    for (int round = 0; round < 2; round++) {
        struct buffer list = {0};
        struct reader *reader =
            round ? open_query(bam.data, bam.size, ORIGINALS_BAM) : open_query(BYTES(sam), ORIGINALS_BAM);
        record_batch_clear(&batch);
        assert_true(reader_batch_extend(reader, &batch, 1, &error));
        assert_int_equal(batch.count, 1);
        assert_true(reader_batch_extend(reader, &batch, 9, &error));
        list_records(&batch, &list);
        assert_string_equal((const char *)list.data, "a:145 a:2177 |a:65 |b:256 b:0 b:2048 |c:0 |");
        if (round == 0) {
            const struct buffer *header = reader_bam_header(reader);
            assert_non_null(strstr(reader_warning(reader), "left out 1 secondary or supplementary record "));
            assert_true(buffer_append(&bam, header->data, header->size, &error) &&
                        buffer_append(&bam, batch.originals.data, batch.originals.size, &error));
        }
        reader_close(reader);
        buffer_free(&list);
    }
    record_batch_free(&batch);
    buffer_free(&bam);
}

static void any_way_of_reading_gives_the_same_reads(void **state) {
    (void)state;
    expect_records(DNA_QUERY, BYTES(sam), "a/1=ACG;a/2=GTT;b=CAT;");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_become_fastq_and_mates_share_a_batch),
        cmocka_unit_test(bam_keeps_a_reads_other_records_beside_it),
        cmocka_unit_test(any_way_of_reading_gives_the_same_reads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

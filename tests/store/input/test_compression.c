#include "store/input/stream/codec.h"
#include "tests/random.h"
#include "tests/store/input/expect.h"

#include <bzlib.h>
#include <errno.h>
#include <fcntl.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <string.h>
#include <unistd.h>
#include <zstd.h>

#define FILE_TEXT ">a\nGATTACAGATTACA\n>b\nCCGG\n"
#define FILE_RECORDS "a=GATTACAGATTACA;b=CCGG;"

enum packing {
    GZIP,
    ZSTD,
    XZ,
    BZIP2,
    PACKINGS,
    BGZF,
};

static size_t pack_gzip(uint8_t *out, size_t room, const void *bytes, size_t size, bool bgzf) {
    struct isal_zstream stream;
    isal_deflate_init(&stream);
    stream.next_out = out;
    stream.avail_out = room;
    struct isal_gzip_header header = {.name = "a.fa", .name_buf_len = 5, .comment = "note", .comment_buf_len = 5};
    if (bgzf) {
        header = (struct isal_gzip_header){.extra = (uint8_t *)"BC\2\0\0", .extra_len = 6, .extra_buf_len = 6};
    }
    assert_int_equal(isal_write_gzip_header(&stream, &header), 0);
    stream.gzip_flag = IGZIP_GZIP_NO_HDR;
    stream.end_of_stream = 1;
    stream.next_in = (uint8_t *)bytes;
    stream.avail_in = size;
    assert_int_equal(isal_deflate(&stream), COMP_OK);
    return room - stream.avail_out;
}

static size_t pack_zstd(uint8_t *out, size_t room, const void *bytes, size_t size) {
    ZSTD_CCtx *context = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size_t packed = ZSTD_compress2(context, out, room, bytes, size);
    assert_false(ZSTD_isError(packed));
    ZSTD_freeCCtx(context);
    return packed;
}

static void append_member(struct buffer *file, enum packing packing, const void *bytes, size_t size) {
    struct error error;
    unsigned room = 2 * size + 1000;
    assert_true(buffer_reserve(file, room, &error));
    uint8_t *out = file->data + file->size;
    if (packing == ZSTD) {
        file->size += pack_zstd(out, room, bytes, size);
    } else if (packing == XZ) {
        assert_int_equal(
            lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, NULL, bytes, size, file->data, &file->size, file->capacity),
            LZMA_OK);
    } else if (packing == BZIP2) {
        assert_int_equal(BZ2_bzBuffToBuffCompress((char *)out, &room, (char *)bytes, size, 1, 0, 0), BZ_OK);
        file->size += room;
    } else {
        file->size += pack_gzip(out, room, bytes, size, packing == BGZF);
    }
}

static void members_may_end_anywhere_and_differ_in_kind(void **state) {
    (void)state;
    for (size_t cut = 0; cut <= strlen(FILE_TEXT); cut++) {
        struct buffer file = {0};
        append_member(&file, cut % PACKINGS, FILE_TEXT, cut);
        append_member(&file, cut / PACKINGS % PACKINGS, &FILE_TEXT[cut], strlen(FILE_TEXT) - cut);
        expect_records(GUESSED_TEXT, file.data, file.size, FILE_RECORDS);
        buffer_free(&file);
    }
}

static void only_zeros_may_follow_the_last_member(void **state) {
    (void)state;
    for (enum packing packing = 0; packing < PACKINGS; packing++) {
        struct buffer file = {0};
        struct error error;
        append_member(&file, packing, BYTES(FILE_TEXT));
        assert_true(buffer_append(&file, BYTES("\0\0\0\0"), &error));
        expect_records(DNA_QUERY, file.data, file.size, FILE_RECORDS);
        append_copies(&file, ">c\nA\n", 1);
        expect_refusal(DNA_QUERY, file.data, file.size, "something else follows it");
        buffer_free(&file);
    }
}

static void a_file_may_be_compressed_a_few_times_over(void **state) {
    (void)state;
    struct buffer file = {0};
    append_copies(&file, FILE_TEXT, 1);
    for (int layers = 1; layers <= 5; layers++) {
        struct buffer packed = {0};
        append_member(&packed, layers % PACKINGS, file.data, file.size);
        buffer_free(&file);
        file = packed;
        if (layers < 5) {
            expect_records(DNA_QUERY, file.data, file.size, FILE_RECORDS);
        }
    }
    expect_refusal(DNA_QUERY, file.data, file.size, "compressed more than 4 times over");
    buffer_free(&file);
}

static void damage_never_gives_other_records(void **state) {
    (void)state;
    const size_t magic_size = 10;
    struct buffer out = {0};
    for (enum packing packing = 0; packing < PACKINGS; packing++) {
        struct buffer file = {0};
        append_member(&file, packing, BYTES(FILE_TEXT));
        for (size_t size = magic_size; size < file.size; size++) {
            expect_refusal(DNA_QUERY, file.data, size, "truncated");
        }
        for (size_t bit = 8 * magic_size; bit < 8 * file.size; bit++) {
            struct error error;
            file.data[bit / 8] ^= 1 << bit % 8;
            if (transcribe(file.data, file.size, &DNA_QUERY, &out, &error)) {
                assert_string_equal((const char *)out.data, FILE_RECORDS);
            } else {
                assert_int_equal(error.code, EBADMSG);
            }
            file.data[bit / 8] ^= 1 << bit % 8;
        }
        buffer_free(&file);
    }
    buffer_free(&out);
}

static void bgzf_needs_its_end_block(void **state) {
    (void)state;
    struct buffer file = {0};
    for (int copies = 1; copies <= 2; copies++) {
        append_member(&file, BGZF, BYTES(FILE_TEXT));
        expect_refusal(DNA_QUERY, file.data, file.size, "the BGZF data is truncated");
        append_member(&file, BGZF, BYTES(""));
        expect_records(DNA_QUERY, file.data, file.size, copies == 1 ? FILE_RECORDS : FILE_RECORDS FILE_RECORDS);
    }
    buffer_free(&file);
}

static void only_whole_fastq_may_lack_the_end_block(void **state) {
    (void)state;
    static const char text[] = "@a\nAC\n+\nII\n@b\nGGT\n+\nIII\n>c\nA\n";
    for (size_t size = 1; size < sizeof text; size++) {
        struct buffer file = {0};
        append_member(&file, BGZF, text, size);
        if (size == 10 || size == 11 || size == 23 || size == 24) {
            expect_records(DNA_QUERY, file.data, file.size, size < 23 ? "a=AC;" : "a=AC;b=GGT;");
        } else {
            expect_refusal(DNA_QUERY, file.data, file.size, "the BGZF data is truncated");
        }
        expect_refusal(BYTES_QUERY, file.data, file.size, "the BGZF data is truncated");
        expect_refusal(GIVEN_TEXT(ALPHABET_BYTES), file.data, file.size, "the BGZF data is truncated");
        buffer_free(&file);
    }
}

/* On arm64, ISA-L took a block for the last if one table entry held its end and a letter that did not fit. */
static void a_deflate_block_may_end_where_the_output_does(void **state) {
    (void)state;
    enum {
        FIRST_BLOCK = 100000,
        SIZE = FIRST_BLOCK + 60
    };
    static uint8_t text[SIZE];
    static uint8_t packed[2 * SIZE];
    static uint8_t out[SIZE];
    static struct isal_huff_histogram counts = {.lit_len_histogram = {['A'] = 999999, ['C'] = 999999, [256] = 999999}};
    static struct isal_hufftables codes;
    static struct isal_zstream stream;
    uint64_t seed = 1;
    isal_deflate_init(&stream);
    assert_int_equal(isal_create_hufftables(&codes, &counts), 0);
    stream.hufftables = &codes;
    stream.gzip_flag = IGZIP_GZIP;
    stream.flush = FULL_FLUSH;
    stream.next_in = text;
    stream.next_out = packed;
    stream.avail_out = sizeof packed;
    for (size_t size = 1; size <= SIZE; size++) {
        text[size - 1] = "AC"[random_below(&seed, 2)];
        stream.avail_in++;
        stream.end_of_stream = size == SIZE;
        assert_true(size < FIRST_BLOCK || size % 4 != 0 || isal_deflate(&stream) == COMP_OK);
    }
    const struct codec *codec = codec_find(packed, stream.total_out);
    void *inflater = NULL;
    for (size_t room = FIRST_BLOCK; room < SIZE; room++) {
        struct codec_buffers buffers = {packed, stream.total_out, out, room};
        assert_true(codec->start(&inflater));
        assert_int_equal(codec->step(inflater, &buffers), CODEC_MORE);
        buffers.out_size = SIZE - room;
        assert_int_equal(codec->step(inflater, &buffers), CODEC_END);
        assert_memory_equal(out, text, SIZE);
    }
    codec->destroy(inflater);
}

/* Bare patterns, enough to start the thread and to go round its ring. */
static void make_large(struct buffer *text, struct buffer *expected) {
    uint64_t seed = 1;
    while (text->size < 6 << 20) {
        char unit[] = {"ACGT"[random_below(&seed, 4)], "ACGT"[random_below(&seed, 4)], 'A', '\0'};
        size_t copies = 1 + random_below(&seed, 500);
        append_copies(text, unit, copies);
        append_copies(text, "\n", 1);
        append_copies(expected, "=", 1);
        append_copies(expected, unit, copies);
        append_copies(expected, ";", 1);
    }
}

static void the_thread_passes_on_bytes_and_errors(void **state) {
    (void)state;
    struct buffer text = {0};
    struct buffer expected = {0};
    struct buffer file = {0};
    make_large(&text, &expected);
    append_member(&file, GZIP, text.data, text.size);
    expect_records(DNA_QUERY, file.data, file.size, (const char *)expected.data);
    expect_refusal(DNA_QUERY, file.data, file.size - 1, "in: the gzip data is truncated");

    /* The parser meets a zero byte long before the checksum, which is the better message. */
    text.data[1 << 20] = 0;
    file.size = 0;
    append_member(&file, GZIP, text.data, text.size);
    expect_refusal(DNA_QUERY, file.data, file.size, "a zero byte");
    file.data[file.size - 5] ^= 1;
    expect_refusal(DNA_QUERY, file.data, file.size, "its checksum is wrong");
    buffer_free(&text);
    buffer_free(&expected);
    buffer_free(&file);
}

static void max_size_counts_decompressed_bytes(void **state) {
    (void)state;
    struct buffer text = {0};
    struct buffer file = {0};
    struct buffer out = {0};
    struct error error;
    append_copies(&text, "ACGTACGTA\n", 100000);
    append_member(&file, ZSTD, text.data, text.size);
    for (int packed = 0; packed <= 1; packed++) {
        const struct buffer *in = packed ? &file : &text;
        struct read_plan plan = {.format.max_size = text.size, .batch = 1000};
        assert_true(transcribe(in->data, in->size, &plan, &out, &error));
        plan.format.max_size--;
        assert_false(transcribe(in->data, in->size, &plan, &out, &error));
        assert_int_equal(error.code, EFBIG);
    }
    buffer_free(&text);
    buffer_free(&file);
    buffer_free(&out);
}

static void a_reader_on_a_silent_pipe_can_be_cancelled_or_closed(void **state) {
    (void)state;
    struct buffer text = {0};
    struct buffer file = {0};
    append_copies(&text, "ACGTACGTA\n", 200000);
    append_member(&file, ZSTD, text.data, text.size);
    for (int cancelling = 0; cancelling <= 1; cancelling++) {
        int ends[2];
        assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
        assert_int_equal(write(ends[1], file.data, file.size), file.size);
        struct error error;
        atomic_bool cancel = false;
        struct source source = source_descriptor("pipe", ends[0]);
        struct reader *reader = reader_open_query(&source, &(struct query_format){.cancel = &cancel}, &error);
        struct record_batch batch = {0};
        assert_true(reader_batch(reader, &batch, 3 << 20, &error));
        assert_int_equal(reader_consumed(reader), file.size);
        cancel = cancelling;
        if (cancelling) {
            assert_false(reader_batch(reader, &batch, 3 << 20, &error));
            assert_int_equal(error.code, ECANCELED);
        }
        reader_close(reader);
        record_batch_free(&batch);
        assert_int_equal(close(ends[0]), 0);
        assert_int_equal(close(ends[1]), 0);
    }
    buffer_free(&text);
    buffer_free(&file);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(members_may_end_anywhere_and_differ_in_kind),
        cmocka_unit_test(only_zeros_may_follow_the_last_member),
        cmocka_unit_test(a_file_may_be_compressed_a_few_times_over),
        cmocka_unit_test(damage_never_gives_other_records),
        cmocka_unit_test(bgzf_needs_its_end_block),
        cmocka_unit_test(only_whole_fastq_may_lack_the_end_block),
        cmocka_unit_test(a_deflate_block_may_end_where_the_output_does),
        cmocka_unit_test(the_thread_passes_on_bytes_and_errors),
        cmocka_unit_test(max_size_counts_decompressed_bytes),
        cmocka_unit_test(a_reader_on_a_silent_pipe_can_be_cancelled_or_closed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

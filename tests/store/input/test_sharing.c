/* The fast path, shared or not, gives the batches, errors and warnings of the careful parser, whatever the file and its
 * chunks. */
#include "core/base/minmax.h"
#include "store/input/stream/bgzf.h"
#include "tests/random.h"
#include "tests/store/input/expect.h"

#include <errno.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    /* The reader takes about so many bytes before it can be shared. */
    UNSHARED = 17 << 10,
    FILE_SIZE = 160 << 10,
};

enum form {
    FORM_FASTA,
    FORM_FASTQ,
    FORM_MIXED,
    FORM_LINES,
    FORMS,
};

struct file_style {
    enum form form;
    const char *line_end;
    size_t longest;
    size_t width;
};

static void add_line(struct buffer *file, uint64_t *seed, const char *symbols, size_t length, const char *line_end) {
    assert_true(buffer_reserve(file, length, &(struct error){0}));
    for (size_t i = 0, count = strlen(symbols); i < length; i++) {
        file->data[file->size++] = symbols[random_below(seed, count)];
    }
    append_copies(file, line_end, 1);
}

/* Qualities hold all that could pass for a header, a '+' line or letters. */
static void add_record(struct buffer *file, uint64_t *seed, const struct file_style *style) {
    bool fastq = style->form == FORM_FASTQ || (style->form == FORM_MIXED && random_below(seed, 2));
    size_t length = 1 + random_below(seed, style->longest);
    size_t width = style->form == FORM_LINES || style->form == FORM_FASTQ ? length : style->width;
    if (style->form != FORM_LINES) {
        append_copies(file, fastq ? "@r" : ">r", 1);
        add_line(file, seed, "read>@+ 1", random_below(seed, 20), style->line_end);
    }
    for (size_t at = 0; at < length; at += width) {
        add_line(file, seed, "ACGTNacgt", min_u64(width, length - at), style->line_end);
    }
    if (fastq) {
        add_line(file, seed, "+", 1, style->line_end);
        add_line(file, seed, random_below(seed, 2) ? "@>+I#;" : "IJK", length, style->line_end);
    }
}

static struct buffer make_file(uint64_t *seed, const struct file_style *style, size_t size) {
    struct buffer file = {0};
    while (file.size < size) {
        add_record(&file, seed, style);
    }
    return file;
}

/* Some of these are harmless in some places, and the others are errors. */
static void spoil(struct buffer *file, uint64_t *seed) {
    static const char *const oddities[] = {"\n",
                                           "\r",
                                           " ",
                                           "\n\n",
                                           "-",
                                           "7",
                                           ">",
                                           "\n>",
                                           "\n@",
                                           "\n+",
                                           "\n#",
                                           "\n//\n",
                                           "\n--\n>",
                                           "\nDone\n",
                                           "ok\n",
                                           "\xc3\xa9",
                                           "\xef\xbb\xbf",
                                           "\n>x\n\n>y\n",
                                           "\n>g\nORIGIN\n  1 ac"};
    const char *oddity = oddities[random_below(seed, sizeof oddities / sizeof *oddities)];
    size_t size = strlen(oddity) + (random_below(seed, 400) == 0);
    memcpy(file->data + UNSHARED + random_below(seed, file->size - UNSHARED - size), oddity, size);
}

/* Returns whether the file is sound. */
static bool expect_the_same(struct read_plan shared, const struct buffer *file) {
    struct buffer ours = {0};
    struct buffer theirs = {0};
    struct error our_error = {0};
    struct error their_error = {0};
    shared.details = true;
    struct read_plan alone = shared;
    alone.shared = 0;
    /* No chunk of so few bytes has a tidy run. */
    alone.trickle = bgzf_block_size(file->data, file->size) ? 0 : WINDOW_HISTORY;
    bool sound = transcribe(file->data, file->size, &alone, &theirs, &their_error);
    assert_int_equal(transcribe(file->data, file->size, &shared, &ours, &our_error), sound);
    assert_string_equal(our_error.message, their_error.message);
    assert_int_equal(ours.size, theirs.size);
    assert_memory_equal(ours.data, theirs.data, ours.size);
    buffer_free(&ours);
    buffer_free(&theirs);
    return sound;
}

static void messy_files_read_the_same(void **state) {
    (void)state;
    unsigned sound = 0;
    for (uint64_t round = 0; round < 600; round++) {
        uint64_t seed = round;
        struct file_style style = {round % FORMS, round % 3 ? "\n" : "\r\n", 20000 >> random_below(&seed, 13),
                                   1 + random_below(&seed, 200)};
        struct buffer file = make_file(&seed, &style, FILE_SIZE);
        for (size_t faults = (1 << random_below(&seed, style.form == FORM_FASTA ? 10 : 3)) - 1; faults; faults--) {
            spoil(&file, &seed);
        }
        file.size -= random_below(&seed, 2) * random_below(&seed, 5);
        struct read_plan plan = {
            .format = {.alphabet = round % 31 ? ALPHABET_DNA : ALPHABET_BYTES, .raw = round % 37 == 0},
            .batch = 1 + random_below(&seed, 50000 >> random_below(&seed, 8)),
            .chunk = random_below(&seed, 3000),
            .shared = round % 7 ? 1 + random_below(&seed, 40000 >> random_below(&seed, 10)) : 0,
            .helped = round % 5 == 0,
        };
        sound += expect_the_same(plan, &file);
        buffer_free(&file);
    }
    assert_in_range(sound, 200, 500);
}

static void tidy_files_mostly_take_the_fast_path(void **state) {
    (void)state;
    for (uint64_t round = 0; round < 4 * FORMS; round++) {
        uint64_t seed = round;
        size_t lent = 0;
        struct file_style style = {round / 4, round % 2 ? "\n" : "\r\n", round % 4 < 2 ? 300 : 100000, 60};
        struct buffer file = make_file(&seed, &style, 10 * FILE_SIZE);
        assert_true(expect_the_same((struct read_plan){.batch = 1 << 15, .shared = 1 << 15, .lent = &lent}, &file));
        bool qualities = style.form == FORM_FASTQ || style.form == FORM_MIXED;
        assert_in_range(lent, file.size / (qualities ? 4 : 2), file.size);
        buffer_free(&file);
    }
}

static void a_batch_holds_few_chunks_however_much_of_the_file_it_spans(void **state) {
    (void)state;
    struct error error;
    struct buffer file = {0};
    struct record_batch batch = {0};
    for (int i = 0; i < 2000; i++) {
        append_copies(&file, ">r", 1);
        append_copies(&file, " word", 1000);
        append_copies(&file, "\nACGT\n", 1);
    }
    struct source source = source_memory("in", file.data, file.size);
    struct reader *reader = reader_open_query(&source, &(struct query_format){0}, &error);
    assert_true(reader && reader_share(reader, &(struct sharing){.threads = 4, .target = 1 << 18}, &error));
    assert_true(reader_batch(reader, &batch, 1 << 18, &error));
    assert_int_equal(batch.count, 2000);
    assert_in_range(batch.loans.count, 1, 10);
    record_batch_free(&batch);
    reader_close(reader);
    assert_true(expect_the_same((struct read_plan){.batch = 1 << 18, .shared = 1 << 16}, &file));
    buffer_free(&file);
}

static void add_block(struct buffer *file, const uint8_t *bytes, uint32_t size) {
    static uint8_t block[2 * BGZF_MAX_SIZE] = "\x1f\x8b\x08\x04\0\0\0\0\0\xff\6\0BC\2";
    static struct isal_zstream stream;
    isal_deflate_stateless_init(&stream);
    stream.next_in = (uint8_t *)bytes;
    stream.avail_in = size;
    stream.next_out = block + BGZF_HEADER_SIZE;
    stream.avail_out = BGZF_MAX_SIZE;
    stream.end_of_stream = 1;
    assert_int_equal(isal_deflate_stateless(&stream), COMP_OK);
    const uint32_t trailer[] = {crc32_gzip_refl(0, bytes, size), size};
    uint16_t last = (uint8_t *)mempcpy(stream.next_out, trailer, sizeof trailer) - block - 1;
    memcpy(block + BGZF_HEADER_SIZE - sizeof last, &last, sizeof last);
    assert_true(buffer_append(file, block, last + 1, &(struct error){0}));
}

/* With blocks of any size, and now and then an empty one, as when files are joined. */
static struct buffer make_bgzf(uint64_t *seed, enum form form, size_t text_size) {
    struct buffer text = make_file(seed, &(struct file_style){form, "\n", 500, 500}, text_size);
    struct buffer file = {0};
    for (size_t at = 0, size; at < text.size; at += size) {
        size = min_u64(random_below(seed, 20) ? random_below(seed, 0xff00) : 0, text.size - at);
        add_block(&file, text.data + at, size);
    }
    add_block(&file, text.data, 0);
    buffer_free(&text);
    return file;
}

static void bgzf_reads_the_same_and_needs_its_end(void **state) {
    (void)state;
    for (uint64_t round = 0; round < 12; round++) {
        uint64_t seed = round;
        size_t lent = 0;
        struct buffer file = make_bgzf(&seed, round % FORMS, 16 * FILE_SIZE);
        struct read_plan plan = {.batch = 5000, .shared = 50000 << round % 3, .helped = round % 2, .lent = &lent};
        assert_true(expect_the_same(plan, &file));
        assert_in_range(lent, 4 * FILE_SIZE, 16 * FILE_SIZE);
        file.size -= round < FORMS ? 28 : 1 + random_below(&seed, file.size / 2);
        assert_false(expect_the_same(plan, &file));
        buffer_free(&file);
    }
}

static void damaged_bgzf_never_gives_other_records(void **state) {
    (void)state;
    uint64_t seed = 1;
    struct error error;
    struct buffer file = make_bgzf(&seed, FORM_FASTQ, 6 * FILE_SIZE);
    struct buffer expected = {0};
    struct buffer out = {0};
    struct read_plan plan = {.batch = 5000, .shared = 1 << 17};
    assert_true(transcribe(file.data, file.size, &plan, &expected, &error));
    size_t block = 0;
    while (block < file.size / 2 || bgzf_block_size(file.data + block, BGZF_HEADER_SIZE) < 1000) {
        block += bgzf_block_size(file.data + block, BGZF_HEADER_SIZE);
    }
    /* Every byte of a trailer and of the next header, and then any. */
    for (size_t round = 0; round < 120; round++) {
        size_t at = round < 60 ? block - 10 + round / 2 : block + random_below(&seed, file.size - block);
        uint8_t flip = 1 << random_below(&seed, 8);
        file.data[at] ^= flip;
        bool sound = transcribe(file.data, file.size, &(struct read_plan){.batch = 5000}, &out, &error);
        assert_int_equal(transcribe(file.data, file.size, &plan, &out, &error), sound);
        if (sound) {
            assert_string_equal((const char *)out.data, (const char *)expected.data);
        } else {
            assert_non_null(strstr(error.message, "gzip data is"));
        }
        file.data[at] ^= flip;
    }
    buffer_free(&out);
    buffer_free(&expected);
    buffer_free(&file);
}

/* Share a file of so many lines, change its size, and count the records. */
static bool read_resized(size_t lines, size_t new_lines, size_t *count, struct error *error) {
    struct buffer text = {0};
    struct record_batch batch = {0};
    FILE *file = tmpfile();
    append_copies(&text, "GATTACA\n", max_u64(lines, new_lines));
    assert_int_equal(pwrite(fileno(file), text.data, 8 * lines, 0), 8 * lines);
    struct source source = source_descriptor("in", fileno(file));
    struct reader *reader = reader_open_query(&source, &(struct query_format){0}, error);
    assert_true(reader && reader_share(reader, &(struct sharing){2, 1000, 5000}, error));
    assert_int_equal(pwrite(fileno(file), text.data, 8 * new_lines, 0), 8 * new_lines);
    assert_int_equal(ftruncate(fileno(file), 8 * new_lines), 0);
    bool ok;
    for (*count = 0; (ok = reader_batch(reader, &batch, 1000, error)) && batch.count > 0;) {
        *count += batch.count;
    }
    record_batch_free(&batch);
    reader_close(reader);
    fclose(file);
    buffer_free(&text);
    return ok;
}

static void a_file_may_grow_but_not_shrink_while_it_is_read(void **state) {
    (void)state;
    struct error error;
    size_t count;
    assert_true(read_resized(40000, 50000, &count, &error));
    assert_int_equal(count, 50000);
    assert_false(read_resized(50000, 40000, &count, &error));
    assert_string_equal(error.message, "in: the file was cut short while it was being read");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messy_files_read_the_same),
        cmocka_unit_test(tidy_files_mostly_take_the_fast_path),
        cmocka_unit_test(a_batch_holds_few_chunks_however_much_of_the_file_it_spans),
        cmocka_unit_test(bgzf_reads_the_same_and_needs_its_end),
        cmocka_unit_test(damaged_bgzf_never_gives_other_records),
        cmocka_unit_test(a_file_may_grow_but_not_shrink_while_it_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

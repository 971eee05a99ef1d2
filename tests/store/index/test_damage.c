/* One small index with every engine, damaged in each of its sections: as a disk would, and with its checksums mended.
 */
#include "core/engines/engines.h"
#include "core/occurrences/phi.h"
#include "store/genomes/finder.h"
#include "store/index/fasta.h"
#include "store/index/format/manifest.h"
#include "store/index/searcher.h"
#include "tests/random.h"
#include "tests/store/index/fixture.h"
#include "tests/texts.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <zstd.h>

#define DAMAGED "damaged.msx"

enum {
    TEXT_LENGTH = 900,
    PATTERN_LENGTH = 60,
    FLIPS_PER_SECTION = 4,
    FORGERIES_PER_SECTION = 12,
    MOST_OWN_BYTES = 1024,
};

struct sound {
    void *scratch;
    struct buffer file;
    const struct container_table *table;
    uint8_t pattern[PATTERN_LENGTH];
    struct buffer answers[ENGINE_COUNT];
};

static bool append_fasta(const struct index *index, struct buffer *out, struct error *error) {
    struct fasta_layout *layout = fasta_layout_new(index, error);
    if (!layout) {
        return false;
    }
    bool done = true;
    for (enum fasta_file file = FASTA_TEXT; done && file <= FASTA_FAI; file++) {
        done = buffer_reserve(out, 2 * TEXT_LENGTH, error);
        out->size += done ? fasta_layout_read(layout, file, 0, 2 * TEXT_LENGTH, out->data + out->size) : 0;
    }
    fasta_layout_free(layout);
    return done;
}

/* Append all that can be asked of the index. */
static bool answer(const struct sound *sound, const char *path, enum engine_id engine, struct buffer *out,
                   struct error *error) {
    struct index *index = index_open(path, &(struct index_open_options){INDEX_ALL, engine, 1}, error);
    struct index_searcher *searcher = index ? index_searcher_new(index, error) : NULL;
    struct batch batch = {sound->pattern, &(struct pattern){0, PATTERN_LENGTH}, 1};
    struct mem_lists found = {0};
    bool done = searcher && index_searcher_run(searcher, &batch, &(struct search_options){1, true}, &found, error) &&
                buffer_append(out, found.mems, found.count * sizeof *found.mems, error) &&
                append_fasta(index, out, error) && index_info_json(index_get_info(index), out, error);
    mem_lists_free(&found);
    index_searcher_free(searcher);
    index_close(index);
    return done;
}

static int build_sound(void **state) {
    struct sound *sound = test_calloc(1, sizeof *sound);
    *state = sound;
    assert_int_equal(scratch_enter(&sound->scratch), 0);
    uint64_t seed = 3;
    uint8_t letters[TEXT_LENGTH];
    text_generate(&seed, TEXT_MUTATED, ALPHABET_DNA, letters, sizeof letters);
    pattern_generate(&seed, ALPHABET_DNA, (struct string){letters, sizeof letters}, sound->pattern, PATTERN_LENGTH);
    char text[2 * TEXT_LENGTH];
    snprintf(text, sizeof text, ">a first\nN%.300sNNR%.300s\n>b\n>a\n%.300s\n", letters, letters + 300, letters + 600);
    build_text("sound.msx", "text.fa", text, (struct build_options){ALPHABET_DNA, true, .engines = ALL_ENGINES});
    sound->file = file_read("sound.msx");
    sound->table = (struct container_table *)sound->file.data;
    for (int id = 0; id < ENGINE_COUNT; id++) {
        struct error error;
        expect_done(answer(sound, "sound.msx", id, &sound->answers[id], &error), &error);
    }
    return 0;
}

static int free_sound(void **state) {
    struct sound *sound = *state;
    int failed = scratch_leave(&sound->scratch);
    for (int id = 0; id < ENGINE_COUNT; id++) {
        buffer_free(&sound->answers[id]);
    }
    buffer_free(&sound->file);
    test_free(sound);
    return failed;
}

static void write_flipped(const struct sound *sound, size_t at, unsigned bit) {
    sound->file.data[at] ^= 1 << bit;
    file_write(DAMAGED, sound->file.data, sound->file.size);
    sound->file.data[at] ^= 1 << bit;
}

static void expect_refusal(const char *part) {
    struct error error;
    expect_failure(index_verify(DAMAGED, NULL, &error), &error, part);
    expect_failure(index_info_read(DAMAGED, &error), &error, part);
    assert_int_equal(error.code, EBADMSG);
}

static void check_flip(const struct sound *sound, const struct container_entry *entry) {
    char message[96];
    snprintf(message, sizeof message, DAMAGED ": section %s is damaged", entry->name);
    struct error error;
    expect_failure(index_verify(DAMAGED, NULL, &error), &error, message);
    for (int id = 0; id < ENGINE_COUNT; id++) {
        struct buffer got = {0};
        bool done = answer(sound, DAMAGED, id, &got, &error);
        if (entry->encoding == SECTION_ZSTD || engine_uses_section(id, entry->name)) {
            expect_failure(done, &error, message);
        } else {
            expect_done(done, &error);
            assert_int_equal(got.size, sound->answers[id].size);
            assert_memory_equal(got.data, sound->answers[id].data, got.size);
        }
        buffer_free(&got);
    }
}

static void a_flipped_bit_stops_just_the_engines_that_use_its_section(void **state) {
    const struct sound *sound = *state;
    uint64_t seed = 1;
    for (size_t i = 0; i < sound->table->header.count; i++) {
        const struct container_entry *entry = &sound->table->entries[i];
        for (int flip = 0; flip < FLIPS_PER_SECTION && entry->stored_size > 0; flip++) {
            uint64_t at = flip == 0 ? 0 : flip == 1 ? entry->stored_size - 1 : random_below(&seed, entry->stored_size);
            write_flipped(sound, entry->offset + at, random_below(&seed, 8));
            check_flip(sound, entry);
        }
    }
}

static void a_flip_in_the_table_or_the_padding_is_found(void **state) {
    const struct sound *sound = *state;
    uint64_t end = container_table_size(sound->table->header.count);
    for (size_t at = 0; at < end; at += at < 256 ? 1 : 7) {
        write_flipped(sound, at, at % 8);
        expect_refusal(DAMAGED);
    }
    for (size_t i = 0; i < sound->table->header.count; i++) {
        const struct container_entry *entry = &sound->table->entries[i];
        if (entry->offset > end) {
            struct error error;
            write_flipped(sound, i % 2 ? end : entry->offset - 1, 0);
            expect_failure(index_verify(DAMAGED, NULL, &error), &error, "padding");
        }
        end = entry->offset + entry->stored_size;
    }
}

static void a_file_of_another_size_is_refused(void **state) {
    struct sound *sound = *state;
    for (size_t size = 1; size < sound->file.size; size += size < 128 ? 1 : 97) {
        file_write(DAMAGED, sound->file.data, size);
        expect_refusal("truncated");
    }
    file_write(DAMAGED, sound->file.data, sound->file.size - 1);
    expect_refusal("truncated");
    file_write(DAMAGED, "", 0);
    expect_refusal("empty");
    FILE *longer = fopen(DAMAGED, "w");
    assert_true(longer && fwrite(sound->file.data, sound->file.size, 1, longer) && fputc(0, longer) == 0);
    assert_true(longer && fclose(longer) == 0);
    expect_refusal("should have");
}

static void a_newer_format_is_named(void **state) {
    write_flipped(*state, offsetof(struct container_header, version), 2);
    expect_refusal("has format 6, and this msfs reads up to 2");
}

/* Write the sound index with one more part, or with one replaced, under valid checksums. */
static void write_with(const struct sound *sound, struct container_part other) {
    size_t count = sound->table->header.count;
    struct container_part *parts = test_calloc(count + 1, sizeof *parts);
    uint8_t(*unpacked)[MOST_OWN_BYTES] = test_calloc(count, MOST_OWN_BYTES);
    size_t at = count;
    for (size_t i = 0; i < count; i++) {
        const struct container_entry *entry = &sound->table->entries[i];
        const uint8_t *data = sound->file.data + entry->offset;
        if (entry->encoding == SECTION_ZSTD) {
            assert_int_equal(ZSTD_decompress(unpacked[i], MOST_OWN_BYTES, data, entry->stored_size), entry->size);
            data = unpacked[i];
        }
        parts[i] = (struct container_part){entry->name, data, entry->size, entry->encoding, entry->flags};
        at = strcmp(entry->name, other.name) == 0 ? i : at;
    }
    parts[at] = other;
    struct error error;
    remove(DAMAGED);
    expect_done(container_write(DAMAGED, parts, count + (at == count), &error), &error);
    test_free(unpacked);
    test_free(parts);
}

static void an_unknown_section_is_skipped_unless_it_is_required(void **state) {
    const struct sound *sound = *state;
    struct error error;
    write_with(sound, (struct container_part){"later.engine", "abc", 3, SECTION_ZSTD + 1, 0});
    expect_done(index_verify(DAMAGED, NULL, &error), &error);
    index_close(open_index(DAMAGED, ENGINE_FASTEST));
    write_with(sound, (struct container_part){"later.rule", "abc", 3, SECTION_RAW, SECTION_REQUIRED});
    expect_refusal("needs section later.rule");
}

/* Such a file may be a valid index of something else. Returns whether verify takes it for one. */
static bool use_forgery(const struct sound *sound, const struct container_entry *entry) {
    struct error error;
    bool valid = index_verify(DAMAGED, NULL, &error);
    assert_true(valid || error.code == EBADMSG || error.code == ENOENT);
    for (int id = 0; id < ENGINE_COUNT; id++) {
        if (entry->encoding == SECTION_ZSTD ? id == ENGINE_SUFFIXIENT : engine_uses_section(id, entry->name)) {
            struct buffer got = {0};
            if (!answer(sound, DAMAGED, id, &got, &error)) {
                assert_true(error.code == EBADMSG || error.code == ENOENT);
            }
            buffer_free(&got);
        }
    }
    return valid;
}

static void damage_under_valid_checksums_is_harmless(void **state) {
    struct sound *sound = *state;
    uint64_t seed = 2;
    for (size_t i = 0; i < sound->table->header.count; i++) {
        const struct container_entry *entry = &sound->table->entries[i];
        struct buffer copy = file_read("sound.msx");
        struct container_table *table = (struct container_table *)copy.data;
        uint8_t *data = copy.data + entry->offset;
        for (int round = 0; entry->encoding == SECTION_RAW && entry->size > 0 && round < FORGERIES_PER_SECTION;
             round++) {
            memcpy(data, sound->file.data + entry->offset, entry->size);
            data[random_below(&seed, round % 3 || entry->size < 16 ? entry->size : 16)] ^= 1 + random_below(&seed, 255);
            table->entries[i].checksum = container_checksum(data, entry->size, 0);
            table->header.checksum = container_table_checksum(table);
            file_write(DAMAGED, copy.data, copy.size);
            use_forgery(sound, entry);
        }
        buffer_free(&copy);
    }
}

static bool ignore_counts(void *context, const struct piece *piece, const struct mem *mem,
                          const struct occurrences *found, struct error *error) {
    (void)context, (void)piece, (void)mem, (void)found, (void)error;
    return true;
}

static bool count_matches(void *context, const struct piece *piece, struct mem *matches, size_t count,
                          struct error *error) {
    (void)piece, (void)matches, (void)error;
    *(size_t *)context += count;
    return true;
}

/* Search the first record for itself, and go to every occurrence and every match. */
static bool find_all(const char *path, size_t *matches, struct error *error) {
    struct index *index = open_index(path, ENGINE_SUFFIXIENT);
    uint8_t letters[600];
    index_extract(index, 0, 0, sizeof letters, letters);
    struct index_searcher *searcher = index_searcher_new(index, error);
    struct batch batch = {letters, &(struct pattern){0, sizeof letters}, 1};
    struct mem_lists found = {0};
    expect_done(index_searcher_run(searcher, &batch, &(struct search_options){19, true}, &found, error), error);
    struct piece piece = {.to = sizeof letters, .mems_end = found.count};
    struct block block = {.pieces = &piece, .count = 1, .mems = found.mems};
    struct count_limits limits = {.count = UINT64_MAX, .listed = UINT64_MAX};
    struct finder *finder = finder_new(index, error);
    bool done =
        finder && finder_count(finder, &block, 19, &limits, ignore_counts, NULL, error) &&
        finder_match(finder, &block, 19, &(struct match_consumer){.take = count_matches, .context = matches}, error);
    finder_free(finder);
    mem_lists_free(&found);
    index_searcher_free(searcher);
    index_close(index);
    return done;
}

static void forged_links_are_harmless_and_verify_finds_those_that_matter(void **state) {
    const struct sound *sound = *state;
    struct error error;
    size_t expected = 0;
    size_t refused = 0;
    expect_done(find_all("sound.msx", &expected, &error), &error);
    assert_true(expected > 4);
    uint64_t seed = 4;
    for (const char *const *name = (const char *[]){PHI_MIN_LENGTH, PHI_FROM, PHI_TO, PHI_COMMON, NULL}; *name;
         name++) {
        const struct container_entry *entry = container_find(sound->table, *name);
        uint8_t *data = sound->file.data + entry->offset;
        for (int round = 0; round < 40; round++) {
            size_t at = random_below(&seed, entry->size);
            uint8_t bit = 1 << random_below(&seed, 8);
            data[at] ^= bit;
            write_with(sound, (struct container_part){*name, data, entry->size, SECTION_RAW, 0});
            data[at] ^= bit;
            size_t matches = 0;
            bool done = find_all(DAMAGED, &matches, &error);
            assert_true(done || error.code == EBADMSG);
            refused += !done;
            assert_true((done && matches == expected) || !index_verify(DAMAGED, NULL, &error));
        }
    }
    assert_true(refused > 0);
}

static void records_that_disagree_with_the_rest_are_refused(void **state) {
    const struct sound *sound = *state;
    for (size_t i = 0; sound->table->entries[i].encoding == SECTION_ZSTD; i++) {
        const struct container_entry *entry = &sound->table->entries[i];
        uint8_t data[MOST_OWN_BYTES] = {0};
        ZSTD_decompress(data, sizeof data, sound->file.data + entry->offset, entry->stored_size);
        struct container_part part = {entry->name, data, entry->size, SECTION_ZSTD, entry->flags};
        bool all_counts = strcmp(entry->name, SECTION_RECORDS) == 0;
        for (size_t at = 0; at < entry->size; at++) {
            uint8_t mask = at % 2 ? 0x81 : 1;
            data[at] ^= mask;
            write_with(sound, part);
            assert_false(use_forgery(sound, entry) && all_counts);
            data[at] ^= mask;
        }
        part.size--;
        write_with(sound, part);
        assert_false(use_forgery(sound, entry));
    }
}

static void verify_holds_the_records_against_the_engines_text(void **state) {
    /* As built, but for the run of two Ns, which comes one letter early. */
    const uint8_t runs[] = {0, 1, 'N', 299 % 128 + 128, 299 / 128, 2, 'N', 0, 1, 'R'};
    write_with(*state, (struct container_part){SECTION_RUNS, runs, sizeof runs, SECTION_ZSTD, SECTION_REQUIRED});
    struct error error;
    expect_failure(index_verify(DAMAGED, NULL, &error), &error, "does not agree with section records");
}

static void an_open_index_outlives_its_file(void **state) {
    const struct sound *sound = *state;
    file_write(DAMAGED, sound->file.data, sound->file.size);
    struct index *index = open_index(DAMAGED, ENGINE_FASTEST);
    struct buffer before = {0};
    struct buffer after = {0};
    struct error error;
    uint64_t identity = 0;
    expect_done(append_fasta(index, &before, &error) && index_identity(DAMAGED, &identity, &error), &error);
    assert_int_equal(identity, index_get_info(index)->identity);
    file_write(DAMAGED, "", 0);
    expect_done(append_fasta(index, &after, &error) && index_identity(DAMAGED, &identity, &error), &error);
    assert_int_not_equal(identity, index_get_info(index)->identity);
    assert_memory_equal(before.data, after.data, before.size);
    buffer_free(&before);
    buffer_free(&after);
    index_close(index);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flipped_bit_stops_just_the_engines_that_use_its_section),
        cmocka_unit_test(a_flip_in_the_table_or_the_padding_is_found),
        cmocka_unit_test(a_file_of_another_size_is_refused),
        cmocka_unit_test(a_newer_format_is_named),
        cmocka_unit_test(an_unknown_section_is_skipped_unless_it_is_required),
        cmocka_unit_test(damage_under_valid_checksums_is_harmless),
        cmocka_unit_test(forged_links_are_harmless_and_verify_finds_those_that_matter),
        cmocka_unit_test(records_that_disagree_with_the_rest_are_refused),
        cmocka_unit_test(verify_holds_the_records_against_the_engines_text),
        cmocka_unit_test(an_open_index_outlives_its_file),
    };
    return cmocka_run_group_tests(tests, build_sound, free_sound);
}

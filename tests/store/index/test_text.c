/* Seeded collections, cut into shards at random: their text, their FASTA and their MEMs against the oracle's. */
#include "core/base/minmax.h"
#include "store/index/fasta.h"
#include "store/index/searcher.h"
#include "tests/random.h"
#include "tests/store/index/fixture.h"
#include "tests/texts.h"

#include <stdio.h>
#include <string.h>

enum {
    ROUNDS = 40,
    RECORDS = 9,
    MOST_LETTERS = 1500,
    PATTERNS = 6,
    PATTERN_LENGTH = 120,
};

struct random_collection {
    struct build_options options;
    uint8_t letters[MOST_LETTERS];
    struct string all;
    struct string records[RECORDS];
    struct buffer fasta;
    struct buffer fai;
    char path[32];
};

static void make_records(struct random_collection *collection, uint64_t *seed) {
    enum alphabet alphabet = collection->options.alphabet;
    text_generate(seed, random_below(seed, TEXT_KINDS), alphabet, collection->letters, MOST_LETTERS);
    const char *others = alphabet == ALPHABET_DNA ? "NNNRY-" : "XXXBZ*";
    for (uint64_t runs = random_below(seed, 40); runs > 0; runs--) {
        size_t at = random_below(seed, MOST_LETTERS);
        size_t length = min_u64(1 + random_below(seed, runs % 9 ? 3 : 150), MOST_LETTERS - at);
        memset(collection->letters + at, others[random_below(seed, 6)], length);
    }
    size_t at = 0;
    for (int i = 0; i < RECORDS; i++) {
        static const size_t edges[] = {0, 0, 1, FASTA_LINE_WIDTH, FASTA_LINE_WIDTH + 1, 2 * FASTA_LINE_WIDTH};
        size_t length = i % 2 ? edges[random_below(seed, 6)] : 1 + random_below(seed, MOST_LETTERS / RECORDS);
        collection->records[i] = (struct string){collection->letters + at, length};
        at += length;
    }
    collection->all = (struct string){collection->letters, at};
}

static void print_record(struct random_collection *collection, int number) {
    struct string record = collection->records[number];
    struct error error;
    int width = record.length > 0 && record.length < 60 ? (int)record.length : 60;
    assert_true(buffer_printf(&collection->fasta, &error, ">r%d%s\n", number, number % 3 ? "" : " two  words"));
    assert_true(buffer_printf(&collection->fai, &error, "r%d\t%zu\t%zu\t%d\t%d\n", number, record.length,
                              collection->fasta.size, width, width + 1));
    for (size_t at = 0; at < record.length; at += 60) {
        assert_true(buffer_printf(&collection->fasta, &error, "%.*s\n", (int)min_u64(60, record.length - at),
                                  record.letters + at));
    }
}

static struct index *make_collection(struct random_collection *collection, int round, uint64_t *seed) {
    *collection =
        (struct random_collection){.options = {round % 4 ? ALPHABET_DNA : ALPHABET_PROTEIN, .both_strands = round % 2}};
    make_records(collection, seed);
    snprintf(collection->path, sizeof collection->path, "%d.msx", round);
    size_t shard_start = 0;
    for (int i = 0; i < RECORDS; i++) {
        print_record(collection, i);
        if (i == RECORDS - 1 || (i % 2 == 1 && random_below(seed, 2))) {
            char shard[64];
            snprintf(shard, sizeof shard, "%s/%d.msx", collection->path, i);
            build_text(shard, "text.fa", (char *)collection->fasta.data + shard_start, collection->options);
            shard_start = collection->fasta.size;
        }
    }
    return open_index(collection->path, ENGINE_FASTEST);
}

static void check_file(const struct fasta_layout *layout, enum fasta_file file, const struct buffer *expected,
                       uint64_t *seed) {
    assert_int_equal(fasta_layout_size(layout, file), expected->size);
    uint8_t out[2 * MOST_LETTERS];
    for (size_t offset = 0; offset < expected->size + 3; offset++) {
        size_t size = offset % 50 ? random_below(seed, 130) : sizeof out;
        size_t left = offset < expected->size ? expected->size - offset : 0;
        size_t got = fasta_layout_read(layout, file, offset, size, out);
        assert_int_equal(got, min_u64(size, left));
        assert_memory_equal(out, expected->data + expected->size - left, got);
    }
}

static void check_text(const struct random_collection *collection, const struct index *index, uint64_t *seed) {
    struct error error;
    struct fasta_layout *layout = fasta_layout_new(index, &error);
    expect_done(layout && index_verify(collection->path, NULL, &error), &error);
    check_file(layout, FASTA_TEXT, &collection->fasta, seed);
    check_file(layout, FASTA_FAI, &collection->fai, seed);
    fasta_layout_free(layout);
}

static void check_position(const struct random_collection *collection, const struct catalog *catalog,
                           struct string pattern, struct mem mem) {
    uint64_t coordinate = mem.position & ~MEM_REVERSE;
    uint64_t record = catalog_record_at(catalog, coordinate);
    uint64_t offset = coordinate - catalog_start(catalog, record);
    assert_true(offset + mem.length <= collection->records[record].length);
    const uint8_t *text = collection->records[record].letters + offset;
    enum alphabet alphabet = collection->options.alphabet;
    for (size_t i = 0; i < mem.length; i++) {
        unsigned code = mem.position & MEM_REVERSE ? 3 - alphabet_code(alphabet, text[mem.length - 1 - i])
                                                   : alphabet_code(alphabet, text[i]);
        assert_int_equal(code, alphabet_code(alphabet, pattern.letters[mem.start + i]));
    }
}

static void check_mems(const struct random_collection *collection, const struct index *index, uint64_t *seed) {
    const struct build_options *built = &collection->options;
    uint8_t letters[PATTERNS * PATTERN_LENGTH];
    pattern_generate(seed, built->alphabet, collection->all, letters, sizeof letters);
    struct pattern patterns[PATTERNS];
    for (int i = 0; i < PATTERNS; i++) {
        patterns[i] = (struct pattern){i * PATTERN_LENGTH, i == 2 ? 0 : PATTERN_LENGTH};
    }
    struct search_options options = {random_below(seed, 2) ? 1 : 8, true};
    struct error error;
    struct mem_lists found = {0};
    struct index_searcher *searcher = index_searcher_new(index, &error);
    expect_done(searcher && index_searcher_run(searcher, &(struct batch){letters, patterns, PATTERNS}, &options, &found,
                                               &error),
                &error);
    struct oracle oracle = oracle_new(built->alphabet, built->both_strands, collection->records, RECORDS);
    for (int i = 0; i < PATTERNS; i++) {
        struct string pattern = {letters + patterns[i].from, patterns[i].length};
        uint32_t ms[PATTERN_LENGTH];
        struct mem expected[PATTERN_LENGTH];
        oracle_ms(&oracle, pattern, ms);
        size_t count = oracle_mems(ms, pattern.length, options.min_length, expected);
        assert_int_equal(found.ends[i] - mem_lists_begin(&found, i), count);
        for (size_t j = 0; j < count; j++) {
            struct mem mem = found.mems[mem_lists_begin(&found, i) + j];
            assert_int_equal(mem.start, expected[j].start);
            assert_int_equal(mem.length, expected[j].length);
            check_position(collection, index_get_catalog(index), pattern, mem);
        }
    }
    oracle_free(&oracle);
    mem_lists_free(&found);
    index_searcher_free(searcher);
}

static void shards_give_the_text_and_the_mems_of_the_whole(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int round = 0; round < ROUNDS; round++) {
        struct random_collection collection;
        struct index *index = make_collection(&collection, round, &seed);
        check_text(&collection, index, &seed);
        check_mems(&collection, index, &seed);
        index_close(index);
        buffer_free(&collection.fasta);
        buffer_free(&collection.fai);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        test_in_scratch(shards_give_the_text_and_the_mems_of_the_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

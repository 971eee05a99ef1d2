/* Random queries through the whole pipeline, with windows of a few letters, against the oracle and the naive views. */
#include "store/query/place.h"
#include "store/views/ms_segment.h"
#include "tests/random.h"
#include "tests/store/query/indexed_text.h"
#include "tests/store/views/naive.h"
#include "tests/unit.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    TEXT_LENGTH = 400,
    PATTERN_LENGTH = 300,
    MAX_PATTERNS = 8,
    MAX_BLOCKS = MAX_PATTERNS * PATTERN_LENGTH,
};

struct trial {
    uint8_t text[TEXT_LENGTH];
    struct indexed_text indexed;
    struct query_options options;
    uint32_t window;

    struct buffer query;
    size_t count;
    struct naive_pattern patterns[MAX_PATTERNS];
    char names[MAX_PATTERNS][128];
    uint8_t letters[MAX_PATTERNS][PATTERN_LENGTH];
    uint32_t ms[MAX_PATTERNS][PATTERN_LENGTH];
    uint64_t positions[MAX_PATTERNS][PATTERN_LENGTH];

    /* One search, kept as the mount keeps it. */
    struct buffer packed;
    size_t block_starts[MAX_BLOCKS];
    size_t blocks;
    struct block_storage storage;
};

static void make_text(uint64_t *seed, struct trial *trial) {
    enum alphabet alphabet = random_below(seed, 4) ? ALPHABET_DNA : ALPHABET_PROTEIN;
    text_generate(seed, random_below(seed, TEXT_KINDS), alphabet, trial->text, TEXT_LENGTH);
    trial->text[random_below(seed, TEXT_LENGTH)] = 'X';
    struct string records[MAX_RECORDS];
    size_t count = 1 + random_below(seed, MAX_RECORDS);
    for (size_t i = 0; i < count; i++) {
        records[i] = (struct string){trial->text + i * (TEXT_LENGTH / count), TEXT_LENGTH / count};
    }
    trial->indexed = indexed_text_new(alphabet, alphabet == ALPHABET_DNA && random_below(seed, 2), records, count);
}

static void make_pattern(uint64_t *seed, struct trial *trial, uint8_t *letters, size_t length) {
    pattern_generate(seed, trial->indexed.oracle.shape.alphabet, (struct string){trial->text, TEXT_LENGTH}, letters,
                     length);
    size_t period = 1 + random_below(seed, 6);
    size_t from = random_below(seed, length + 1);
    size_t to = from + random_below(seed, length - from + 1);
    uint64_t kind = random_below(seed, 5);
    for (size_t i = 0; i < length; i++) {
        if (kind == 0 || (kind == 1 && i >= from)) {
            letters[i] = trial->text[kind == 0 ? i : i % period];
        } else if (!isalpha(letters[i]) || (kind == 2 && i >= from && i < to)) {
            letters[i] = 'X';
        }
    }
}

static void make_query(uint64_t *seed, struct trial *trial) {
    bool bare = random_below(seed, 3) == 0;
    trial->window = 2 + random_below(seed, 1 << random_below(seed, 10));
    pool_job_sizes(trial->indexed.pool)->window = trial->window;
    trial->count = 1 + random_below(seed, MAX_PATTERNS);
    trial->query.size = 0;
    for (size_t i = 0; i < trial->count; i++) {
        size_t length = random_below(seed, 1 + (PATTERN_LENGTH >> random_below(seed, 5)));
        length -= random_below(seed, 4) ? 0 : length % trial->window;
        length += bare && length == 0;
        make_pattern(seed, trial, trial->letters[i], length);
        bool nameless = bare || random_below(seed, 5) == 0;
        snprintf(trial->names[i], sizeof trial->names[i], "%.*zu", nameless ? 1 : (int)random_below(seed, 70), i + 1);
        if (!bare) {
            append(&trial->query, ">%s\n", nameless ? "" : trial->names[i]);
        }
        append(&trial->query, "%.*s\n", (int)length, trial->letters[i]);
        oracle_ms(&trial->indexed.oracle, (struct string){trial->letters[i], length}, trial->ms[i]);
        trial->patterns[i] = (struct naive_pattern){trial->names[i], bare, length, trial->ms[i], trial->positions[i]};
    }
}

static bool keep_block(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct trial *trial = context;
    if (!query_turn_wait(turn, error)) {
        return false;
    }
    trial->block_starts[trial->blocks++] = trial->packed.size;
    return block_pack(block, true, &trial->packed, error);
}

static const struct block *kept_block(struct trial *trial, size_t number) {
    assert_true(block_unpack(trial->packed.data + trial->block_starts[number], &trial->storage, &(struct error){0}));
    return &trial->storage.block;
}

static void assert_occurs(const struct indexed_text *indexed, const uint8_t *pattern, const struct mem *mem) {
    struct place place = place_of(index_get_catalog(indexed->index), mem);
    struct string record = indexed->records[place.record];
    enum alphabet alphabet = indexed->oracle.shape.alphabet;
    assert_in_range(place.offset + mem->length, 1, record.length);
    for (size_t i = 0; i < mem->length; i++) {
        unsigned code =
            alphabet_code(alphabet, record.letters[place.offset + (place.strand == '+' ? i : mem->length - 1 - i)]);
        assert_int_equal(alphabet_code(alphabet, pattern[mem->start + i]), place.strand == '+' ? code : 3 - code);
    }
}

static void keep_search(struct trial *trial, const struct source *source, uint32_t min_length) {
    struct error error;
    struct query_options options = trial->options;
    options.search = (struct search_options){min_length, .positions = true};
    options.lengths_first = true;
    trial->packed.size = 0;
    trial->blocks = 0;
    struct query_consumer consumer = {.consume = keep_block, .context = trial};
    assert_true(query_run(trial->indexed.pool, source, &options, &consumer, NULL, &error));
    for (size_t number = 0; number < trial->blocks; number++) {
        const struct block *block = kept_block(trial, number);
        for (size_t i = 0; i < block->count; i++) {
            const struct mem *end = block->mems + block->pieces[i].mems_end;
            for (const struct mem *mem = piece_mems(block, &block->pieces[i]); mem < end; mem++) {
                assert_occurs(&trial->indexed, trial->letters[block->first + i], mem);
                trial->positions[block->first + i][mem->start] = mem->position;
            }
        }
    }
}

static void print_kept(struct trial *trial, const struct view *view, struct buffer *out) {
    struct error error;
    struct buffer scratch = {0};
    struct view_state state = {0};
    out->size = 0;
    for (size_t number = 0; number < trial->blocks; number++) {
        const struct block *block = kept_block(trial, number);
        uint64_t size;
        assert_true(view_size(view, &state, block, &scratch, &size, &error));
        size += out->size;
        assert_true(view_print(view, &state, block, &(struct view_output){.buffer = out}, &error));
        assert_int_equal(out->size, size);
        view_advance(view, &state, block);
    }
    buffer_free(&scratch);
}

static void assert_same(const struct trial *trial, enum view_id id, struct buffer *got, struct buffer *expected) {
    append(got, "%s", "");
    append(expected, "%s", "");
    if (got->size != expected->size || memcmp(got->data, expected->data, got->size) != 0) {
        fprintf(stderr, "%s\ngave\n%s\nand not\n%s\n", trial->query.data, got->data, expected->data);
        fail_msg("%s differs with a window of %u", view_types[id].name, trial->window);
    }
}

static void check_view(uint64_t *seed, struct trial *trial, enum view_id id) {
    struct source source = source_memory("query", trial->query.data, trial->query.size);
    struct view_options options = {.min_length = 1 + random_below(seed, 1 << random_below(seed, 8))};
    struct view view = view_on(trial->indexed.index, id, &options);
    struct buffer expected = {0};
    struct buffer got = {0};
    trial->options.threads = 1 + random_below(seed, 3);
    keep_search(trial, &source, view_search_options(id, view.options.min_length).min_length);
    for (size_t i = 0; i < trial->count; i++) {
        naive_print(&view, &trial->patterns[i], &expected);
    }
    print_kept(trial, &view, &got);
    assert_same(trial, id, &got, &expected);

    trial->options.threads = 1 + random_below(seed, 3);
    assert_true(indexed_text_print(&trial->indexed, &source, id, view.options.min_length, &trial->options, &got,
                                   &(struct error){0}));
    assert_same(trial, id, &got, &expected);
    buffer_free(&expected);
    buffer_free(&got);
}

/* What the plot shows is checked through the command. Here it must not depend on where patterns are cut. */
static void check_plot(struct trial *trial) {
    struct source source = source_memory("query", trial->query.data, trial->query.size);
    struct buffer cut = {0};
    struct buffer whole = {0};
    struct error error;
    assert_true(indexed_text_print(&trial->indexed, &source, VIEW_PLOT, 1, &trial->options, &cut, &error));
    pool_job_sizes(trial->indexed.pool)->window = 0;
    assert_true(indexed_text_print(&trial->indexed, &source, VIEW_PLOT, 1, &(struct query_options){0}, &whole, &error));
    assert_non_null(strstr((const char *)whole.data, "</svg>\n"));
    assert_same(trial, VIEW_PLOT, &cut, &whole);
    buffer_free(&cut);
    buffer_free(&whole);
}

static void every_view_is_the_naive_one_whether_streamed_or_stored(void **state) {
    (void)state;
    uint64_t seed = 1;
    struct trial *trial = calloc(1, sizeof *trial);
    assert_non_null(trial);
    for (int text = 0; text < 40; text++) {
        make_text(&seed, trial);
        for (int query = 0; query < 10; query++) {
            make_query(&seed, trial);
            for (int id = 0; id < VIEW_PLOT; id++) {
                check_view(&seed, trial, id);
            }
            check_plot(trial);
        }
        indexed_text_free(&trial->indexed);
    }
    buffer_free(&trial->query);
    buffer_free(&trial->packed);
    block_storage_free(&trial->storage);
    free(trial);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_view_is_the_naive_one_whether_streamed_or_stored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

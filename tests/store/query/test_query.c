/* How the pipeline starts, stops and fails. Its answers are tested with the views. */
#include "core/base/minmax.h"
#include "store/query/letter_queue.h"
#include "store/query/ordered_output.h"
#include "tests/random.h"
#include "tests/store/query/indexed_text.h"
#include "tests/unit.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    TEXT_LENGTH = 700000
};

struct query_fixture {
    uint8_t text[TEXT_LENGTH];
    struct indexed_text indexed;
    /* Over many batches and windows. */
    struct buffer query;
    struct source source;
};

static int set_up(void **state) {
    uint64_t seed = 1;
    struct query_fixture *fixture = calloc(1, sizeof *fixture);
    assert_non_null(fixture);
    text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, fixture->text, TEXT_LENGTH);
    fixture->indexed = indexed_text_new(ALPHABET_DNA, false, &(struct string){fixture->text, TEXT_LENGTH}, 1);
    for (int i = 0; i < 6000; i++) {
        append(&fixture->query, ">q%d\n", i);
        for (int part = 0; part < (i % 3000 == 1500 ? 4000 : 2); part++) {
            append(&fixture->query, "%.75s\n", fixture->text + random_below(&seed, TEXT_LENGTH - 75));
        }
    }
    fixture->source = source_memory("query", fixture->query.data, fixture->query.size);
    *state = fixture;
    return 0;
}

static int tear_down(void **state) {
    struct query_fixture *fixture = *state;
    indexed_text_free(&fixture->indexed);
    buffer_free(&fixture->query);
    free(fixture);
    return 0;
}

/* A consumer that notes what it sees, and at one block fails or cancels. */
struct watcher {
    size_t blocks;
    size_t fail_at;
    size_t cancel_at;
    atomic_bool cancel;
    pthread_t caller;
    bool other_threads;
    uint64_t most_letters;
    uint64_t done;
    uint64_t total;
    bool went_back;
};

static bool watch(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct watcher *watcher = context;
    if (!query_turn_wait(turn, error)) {
        return false;
    }
    uint64_t letters = 0;
    for (size_t i = 0; i < block->count; i++) {
        letters += block->pieces[i].to - block->pieces[i].from;
    }
    watcher->most_letters = max_u64(watcher->most_letters, letters);
    watcher->other_threads |= !pthread_equal(pthread_self(), watcher->caller);
    if (++watcher->blocks == watcher->cancel_at) {
        atomic_store(&watcher->cancel, true);
    }
    return watcher->blocks != watcher->fail_at || error_set(error, ENOSPC, "full");
}

static void note_progress(void *context, const char *phase, uint64_t done, uint64_t total) {
    (void)phase;
    struct watcher *watcher = context;
    watcher->went_back |= done < watcher->done;
    watcher->done = done;
    watcher->total = total;
}

/* Returns 0 or the error's code. */
static int run(struct query_fixture *fixture, const struct source *source, struct query_options options,
               struct watcher *watcher) {
    struct error error;
    options.search.min_length = 1;
    options.cancel = &watcher->cancel;
    options.progress = (struct progress){note_progress, watcher};
    watcher->caller = pthread_self();
    struct query_consumer consumer = {.consume = watch, .context = watcher};
    return query_run(fixture->indexed.pool, source, &options, &consumer, NULL, &error) ? 0 : error.code;
}

static void a_tiny_query_stays_on_the_callers_thread(void **state) {
    struct watcher watcher = {0};
    struct source source = source_memory(NULL, "ACGT\n", 5);
    assert_int_equal(run(*state, &source, (struct query_options){.threads = 8}, &watcher), 0);
    assert_int_equal(watcher.blocks, 1);
    assert_false(watcher.other_threads);
}

static void an_empty_query_prints_nothing_in_any_view(void **state) {
    const struct query_fixture *fixture = *state;
    struct source source = source_memory(NULL, "\n\n", 2);
    struct buffer out = {0};
    for (int id = 0; id < VIEW_COUNT; id++) {
        assert_true(indexed_text_print(&fixture->indexed, &source, id, 1, &(struct query_options){0}, &out,
                                       &(struct error){0}));
        assert_int_equal(out.size, 0);
    }
    buffer_free(&out);
}

static void progress_rises_to_the_sources_size(void **state) {
    struct query_fixture *fixture = *state;
    struct watcher watcher = {0};
    assert_int_equal(run(fixture, &fixture->source, (struct query_options){.threads = 3}, &watcher), 0);
    assert_false(watcher.went_back);
    assert_int_equal(watcher.done, fixture->query.size);
    assert_int_equal(watcher.total, fixture->query.size);
}

static void a_consumers_error_stops_every_thread_at_any_block(void **state) {
    struct query_fixture *fixture = *state;
    for (size_t block = 1; block <= 8; block++) {
        struct watcher watcher = {.fail_at = block};
        assert_int_equal(run(fixture, &fixture->source, (struct query_options){.threads = 4}, &watcher), ENOSPC);
        assert_int_equal(watcher.blocks, block);
    }
}

static void cancelling_ends_the_query_within_a_batch_a_thread(void **state) {
    struct query_fixture *fixture = *state;
    struct watcher watcher = {.cancel_at = 2};
    assert_int_equal(run(fixture, &fixture->source, (struct query_options){.threads = 3}, &watcher), ECANCELED);
    assert_in_range(watcher.blocks, 2, 4);
}

static void a_query_past_the_size_limit_is_refused(void **state) {
    struct query_fixture *fixture = *state;
    struct query_options options = {.threads = 2, .max_size = fixture->query.size};
    assert_int_equal(run(fixture, &fixture->source, options, &(struct watcher){0}), 0);
    options.max_size--;
    assert_int_equal(run(fixture, &fixture->source, options, &(struct watcher){0}), EFBIG);
}

static void one_long_match_comes_in_bounded_blocks(void **state) {
    struct query_fixture *fixture = *state;
    struct source source = source_memory(NULL, fixture->text, TEXT_LENGTH);
    struct watcher watcher = {0};
    assert_int_equal(run(fixture, &source, (struct query_options){.threads = 2}, &watcher), 0);
    assert_int_equal(watcher.most_letters, BLOCK_MAX_LETTERS);
    struct buffer out = {0};
    struct query_options options = {.threads = 2};
    assert_true(indexed_text_print(&fixture->indexed, &source, VIEW_SUMMARY, 1, &options, &out, &(struct error){0}));
    assert_string_equal(strchr((const char *)out.data, '\n'), "\n1\t700000\t1\t700000\t350000.50\t700000\n");
    buffer_free(&out);
}

struct trickled_query {
    const struct buffer *bytes;
    size_t at;
    uint64_t seed;
};

static ssize_t read_trickle(void *context, void *out, size_t size, struct error *error) {
    (void)error;
    struct trickled_query *trickle = context;
    size = min_u64(min_u64(size, 1 + random_below(&trickle->seed, 5000)), trickle->bytes->size - trickle->at);
    memcpy(out, trickle->bytes->data + trickle->at, size);
    trickle->at += size;
    return size;
}

static void the_bytes_depend_neither_on_threads_nor_on_how_the_query_arrives(void **state) {
    struct query_fixture *fixture = *state;
    struct buffer first = {0};
    struct buffer other = {0};
    struct error error;
    assert_true(indexed_text_print(&fixture->indexed, &fixture->source, VIEW_MEMS_PAF, 1, &(struct query_options){0},
                                   &first, &error));
    for (unsigned threads = 2; threads <= 128; threads *= 8) {
        struct trickled_query trickle = {&fixture->query, .seed = threads};
        struct source source = source_callback("query", read_trickle, &trickle);
        struct query_options options = {.threads = threads};
        assert_true(indexed_text_print(&fixture->indexed, &source, VIEW_MEMS_PAF, 1, &options, &other, &error));
        assert_int_equal(other.size, first.size);
        assert_memory_equal(other.data, first.data, first.size);
    }
    buffer_free(&first);
    buffer_free(&other);
}

static void the_bytes_do_not_depend_on_how_reading_is_shared(void **state) {
    struct query_fixture *fixture = *state;
    struct buffer first = {0};
    struct buffer other = {0};
    struct error error;
    struct job_sizes *sizes = pool_job_sizes(fixture->indexed.pool);
    for (unsigned round = 0; round < 8; round++) {
        enum view_id view = round % 2 ? VIEW_MEMS_PAF : VIEW_MEMS_BED;
        struct query_options options = {0};
        *sizes = (struct job_sizes){.window = round % 4 < 2 ? 0 : 3000};
        assert_true(indexed_text_print(&fixture->indexed, &fixture->source, view, 1, &options, &first, &error));
        options.threads = round < 4 ? 3 : 40;
        sizes->chunk_size = 700 << round;
        assert_true(indexed_text_print(&fixture->indexed, &fixture->source, view, 1, &options, &other, &error));
        assert_int_equal(other.size, first.size);
        assert_memory_equal(other.data, first.data, first.size);
    }
    *sizes = (struct job_sizes){0};
    buffer_free(&first);
    buffer_free(&other);
}

static bool gather_output(void *context, const struct job_output *output, struct error *error) {
    return buffer_append(context, output->bytes.data, output->bytes.size, error);
}

/* One thread would hang if an early output waited. */
static void early_outputs_are_left_and_delivered_in_order(void **state) {
    (void)state;
    struct ordered_output ordered_output;
    struct error error;
    struct buffer delivered = {0};
    struct job_output output = {0};
    const uint64_t tickets[] = {2, 1, 0, 4, 3, 7, 5, 8, 6};
    const size_t counts[] = {0, 0, 3, 3, 5, 5, 6, 6, 9};
    assert_true(ordered_output_init(&ordered_output, 3, gather_output, &delivered, &error));
    for (size_t i = 0; i < sizeof tickets / sizeof *tickets; i++) {
        output.bytes.size = 0;
        append(&output.bytes, "%d", (int)tickets[i]);
        assert_true(ordered_output_post(&ordered_output, tickets[i], &output, &error));
        assert_int_equal(delivered.size, counts[i]);
    }
    assert_memory_equal(delivered.data, "012345678", 9);
    ordered_output_destroy(&ordered_output);
    buffer_free(&output.bytes);
    buffer_free(&delivered);
}

static void the_letter_queue_gives_back_what_it_took_past_its_memory(void **state) {
    const struct query_fixture *fixture = *state;
    struct letter_queue queue = {0};
    struct buffer out = {0};
    struct error error;
    for (size_t round = 0; round < 2; round++) {
        letter_queue_clear(&queue);
        for (size_t i = 0; i < 15; i++) {
            assert_true(letter_queue_put(&queue, fixture->text + round + i, TEXT_LENGTH - 20, &error));
        }
        assert_true(queue.has_file);
        for (size_t i = 0; i <= 15; i++) {
            out.size = 0;
            assert_true(letter_queue_take(&queue, &out, TEXT_LENGTH - 20, &error));
            assert_int_equal(out.size, i < 15 ? TEXT_LENGTH - 20 : 0);
            assert_memory_equal(out.data, fixture->text + round + i, out.size);
        }
    }
    letter_queue_free(&queue);
    buffer_free(&out);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tiny_query_stays_on_the_callers_thread),
        cmocka_unit_test(an_empty_query_prints_nothing_in_any_view),
        cmocka_unit_test(progress_rises_to_the_sources_size),
        cmocka_unit_test(a_consumers_error_stops_every_thread_at_any_block),
        cmocka_unit_test(cancelling_ends_the_query_within_a_batch_a_thread),
        cmocka_unit_test(a_query_past_the_size_limit_is_refused),
        cmocka_unit_test(one_long_match_comes_in_bounded_blocks),
        cmocka_unit_test(the_bytes_depend_neither_on_threads_nor_on_how_the_query_arrives),
        cmocka_unit_test(the_bytes_do_not_depend_on_how_reading_is_shared),
        cmocka_unit_test(early_outputs_are_left_and_delivered_in_order),
        cmocka_unit_test(the_letter_queue_gives_back_what_it_took_past_its_memory),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}

/*
 * Every thread does the same: it helps to read ahead, takes a job under the lock, searches it, and hands the blocks to
 * the consumer. So a job's letters, MEMs and output stay in one core's cache. Only output that is done before its turn
 * is queued. The windows of a long pattern also pass two short ordered steps on the way, each behind a gate of its own.
 */
#include "store/query/pipeline.h"

#include "core/base/minmax.h"
#include "store/query/gate.h"
#include "store/query/ordered_output.h"
#include "store/query/worker.h"
#include "store/system/stopwatch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct run {
    struct query_pool *pool;
    const struct query_options *options;
    const struct query_consumer *consumer;
    enum alphabet alphabet;
    bool bare;

    /* Guards the feed, the tickets and the helpers. */
    pthread_mutex_t lock;
    struct feed feed;
    struct stopwatch reading;
    uint64_t jobs;
    uint64_t windows;
    pthread_t *helpers;
    size_t helper_count;
    size_t helpers_capacity;

    /* By the windows' tickets. */
    struct gate seam_gate;
    struct seam seam;
    struct stopwatch joining;
    struct gate prepare_gate;
    struct mem last_mem;
    struct stopwatch preparing;

    /* By the jobs' tickets. */
    struct ordered_output ordered_output;
    uint64_t letters;
    uint64_t foreign_letters;

    /* Whoever sets `failed` fills in the error. */
    atomic_bool failed;
    struct error *error;
};

struct query_turn {
    struct run *run;
    struct worker *worker;
    uint64_t job;
    uint64_t window;
    /** The source's bytes up to the end of the job. */
    uint64_t consumed;
};

bool query_turn_wait(struct query_turn *turn, struct error *error) {
    return gate_enter(&turn->run->ordered_output.gate, turn->job, error);
}

bool query_turn_has_come(const struct query_turn *turn) {
    return gate_is_open(&turn->run->ordered_output.gate, turn->job);
}

struct buffer *query_turn_buffers(struct query_turn *turn) {
    return turn->worker->buffers;
}

static bool do_batch(struct query_turn *turn, struct error *error) {
    struct run *run = turn->run;
    struct worker *worker = turn->worker;
    const struct record_batch *records = &worker->job.records;
    struct batch batch = {.letters = records->letters.data, .patterns = records->patterns, .count = records->count};
    struct block block;
    return index_searcher_run(worker->searcher, &batch, &run->options->search, &worker->found, error) &&
           worker_make_block(worker, run->options->first, run->bare, &block, error) &&
           run->consumer->consume(run->consumer->context, &block, turn, error);
}

static size_t count_starting_before(const struct mem *mems, size_t count, uint32_t limit) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (mems[middle].start < limit) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

/* Give out what a window has settled: mostly one block, but none inside a long match, and many at its end. */
static bool consume_pieces(struct query_turn *turn, struct block *block, struct error *error) {
    struct run *run = turn->run;
    const struct query_consumer *consumer = run->consumer;
    const struct stitch *stitch = &turn->worker->stitch;
    struct piece *piece = turn->worker->pieces;
    if (!gate_enter(&run->prepare_gate, turn->window, error)) {
        return false;
    }
    if (stitch->from == stitch->to) {
        gate_leave(&run->prepare_gate);
        return true;
    }
    stopwatch_start(&run->preparing);
    piece->length = turn->worker->job.length;
    piece->to = stitch->from;
    for (size_t done = 0; piece->to < stitch->to; done += piece->mems_end) {
        piece->from = piece->to;
        piece->to += min_u64(stitch->to - piece->from, BLOCK_MAX_LETTERS);
        block->mems = stitch->mems.mems + done;
        piece->mems_end = count_starting_before(block->mems, stitch->mems.count - done, piece->to);
        block->before = piece->from > 0 ? run->last_mem : (struct mem){0};
        run->last_mem = piece->mems_end > 0 ? block->mems[piece->mems_end - 1] : block->before;
        if (consumer->prepare && !consumer->prepare(consumer->context, block, turn, error)) {
            return false;
        }
        if (piece->to == stitch->to) {
            stopwatch_stop(&run->preparing);
            gate_leave(&run->prepare_gate);
        }
        if (!consumer->consume(consumer->context, block, turn, error)) {
            return false;
        }
    }
    return true;
}

static bool do_window(struct query_turn *turn, struct error *error) {
    struct run *run = turn->run;
    struct worker *worker = turn->worker;
    struct stitch *stitch = &worker->stitch;
    stitch->searcher = worker->searcher;
    stitch->found = &worker->found;
    stitch->options = run->options->search;
    stitch->window = worker->job.window;
    if (!stitch_search(stitch, error) || !gate_enter(&run->seam_gate, turn->window, error)) {
        return false;
    }
    stopwatch_start(&run->joining);
    if (!stitch_join(stitch, &run->seam, error)) {
        return false;
    }
    stopwatch_stop(&run->joining);
    gate_leave(&run->seam_gate);
    struct block block;
    bool done = stitch_mend(stitch, error) &&
                worker_make_block(worker, run->options->first, run->bare, &block, error) &&
                consume_pieces(turn, &block, error);
    if (stitch->longest_search > 4 * WINDOW_SIZE) {
        worker_shrink(worker);
    }
    return done;
}

static uint64_t count_foreign(enum alphabet alphabet, const uint8_t *letters, size_t count) {
    uint64_t foreign = 0;
    for (size_t at = 0; at < count;) {
        at += alphabet_span(alphabet, letters + at, count - at);
        /* Foreign letters come in crowds, where a call for each would be slow. */
        for (size_t stop = min_u64(at + 32, count); at < stop; at++) {
            foreign += alphabet_code(alphabet, letters[at]) == BREAK;
        }
    }
    return foreign;
}

static bool deliver(void *context, const struct parcel *parcel, struct error *error) {
    struct run *run = context;
    const struct query_consumer *consumer = run->consumer;
    if (consumer->deliver && parcel->bytes.size > 0 && !consumer->deliver(consumer->context, &parcel->bytes, error)) {
        return false;
    }
    run->letters += parcel->letters;
    run->foreign_letters += parcel->foreign_letters;
    progress_report(&run->options->progress, "searching", parcel->consumed, reader_total(run->feed.reader));
    return true;
}

static bool do_job(struct query_turn *turn, struct error *error) {
    struct run *run = turn->run;
    struct worker *worker = turn->worker;
    const struct record_batch *records = &worker->job.records;
    const struct pattern *last = &records->patterns[records->count - 1];
    struct parcel parcel = {.letters = last->from + last->length, .consumed = turn->consumed};
    if (run->options->warn) {
        parcel.foreign_letters = count_foreign(run->alphabet, records->letters.data, parcel.letters);
    }
    worker->buffers[0].size = 0;
    if (!worker_ready(worker, error) || !(worker->job.is_window ? do_window(turn, error) : do_batch(turn, error))) {
        return false;
    }
    parcel.bytes = worker->buffers[0];
    bool done = ordered_output_post(&run->ordered_output, turn->job, &parcel, error);
    worker->buffers[0] = parcel.bytes;
    return done;
}

static void *work(void *context);

/* Where a thread cannot be had, those there are do the work. */
static void start_helper(struct run *run) {
    struct error ignored;
    if (array_reserve(run->helpers, run->helpers_capacity, run->helper_count + 1, &ignored) &&
        pthread_create(&run->helpers[run->helper_count], NULL, work, run) == 0) {
        run->helper_count++;
    }
}

static bool take_job(struct query_turn *turn) {
    struct run *run = turn->run;
    reader_help(run->feed.reader);
    pthread_mutex_lock(&run->lock);
    stopwatch_start(&run->reading);
    bool taken = !atomic_load(&run->failed) && feed_next(&run->feed, &turn->worker->job);
    stopwatch_stop(&run->reading);
    if (taken) {
        turn->job = run->jobs++;
        turn->window = run->windows;
        run->windows += turn->worker->job.is_window;
        turn->consumed = reader_consumed(run->feed.reader);
        if (turn->job > 0 && run->helper_count + 1 < run->options->threads) {
            start_helper(run);
        }
    }
    pthread_mutex_unlock(&run->lock);
    record_batch_settle(&turn->worker->job.records);
    return taken;
}

static void fail(struct run *run, const struct error *error) {
    if (!atomic_exchange(&run->failed, true)) {
        *run->error = *error;
        gate_break(&run->seam_gate);
        gate_break(&run->prepare_gate);
        gate_break(&run->ordered_output.gate);
    }
}

static void *work(void *context) {
    struct run *run = context;
    struct error error;
    struct query_turn turn = {.run = run, .worker = pool_borrow(run->pool, &error)};
    bool well = turn.worker != NULL;
    while (well && take_job(&turn)) {
        well = do_job(&turn, &error);
    }
    if (!well) {
        fail(run, &error);
    }
    if (turn.worker) {
        pool_return(run->pool, turn.worker);
    }
    return NULL;
}

static void work_with_helpers(struct run *run) {
    work(run);
    /* The feed has ended or the run has failed, so no helper starts after this. */
    pthread_mutex_lock(&run->lock);
    size_t count = run->helper_count;
    pthread_mutex_unlock(&run->lock);
    for (size_t i = 0; i < count; i++) {
        pthread_join(run->helpers[i], NULL);
    }
    free(run->helpers);
}

static void give_warnings(const struct run *run, const struct source *source) {
    const struct query_options *options = run->options;
    const char *message = reader_warning(run->feed.reader);
    if (message) {
        options->warn(options->warn_context, message);
    }
    if (run->foreign_letters > run->letters / 2) {
        struct error warning;
        error_format(&warning, 0,
                     "%.0f%% of the query's symbols are outside the index's alphabet (%s) and match nothing",
                     100.0 * run->foreign_letters / run->letters, alphabet_name(run->alphabet));
        if (source->name) {
            bool is_stdin = source->kind == SOURCE_PATH && strcmp(source->name, "-") == 0;
            error_prepend(&warning, "%s", is_stdin ? "standard input" : source->name);
        }
        options->warn(options->warn_context, warning.message);
    }
}

bool query_run(struct query_pool *pool, const struct source *source, const struct query_options *options,
               const struct query_consumer *consumer, uint64_t *patterns, struct error *error) {
    struct run run = {.pool = pool, .options = options, .consumer = consumer, .error = error};
    run.alphabet = index_get_info(pool_index(pool))->alphabet;
    if (!feed_open(&run.feed, source, pool_index(pool), options, error)) {
        return false;
    }
    if (!ordered_output_init(&run.ordered_output, max_u64(options->threads, 1), deliver, &run, error)) {
        feed_close(&run.feed);
        return false;
    }
    run.bare = !reader_has_headers(run.feed.reader);
    pthread_mutex_init(&run.lock, NULL);
    gate_init(&run.seam_gate);
    gate_init(&run.prepare_gate);

    work_with_helpers(&run);
    if (run.feed.failed) {
        fail(&run, &run.feed.error);
    }
    bool done = !atomic_load(&run.failed);
    if (done && options->warn) {
        give_warnings(&run, source);
    }
    if (patterns) {
        *patterns = run.feed.patterns;
    }
    if (done && options->times) {
        options->times->reading += run.reading.seconds + reader_helpers_serial_seconds(run.feed.reader);
        options->times->stitching += run.joining.seconds + run.preparing.seconds;
    }

    ordered_output_destroy(&run.ordered_output);
    gate_destroy(&run.prepare_gate);
    gate_destroy(&run.seam_gate);
    pthread_mutex_destroy(&run.lock);
    buffer_free(&run.seam.letters);
    feed_close(&run.feed);
    return done;
}

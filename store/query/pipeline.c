/*
 * Every thread does the same: it helps to read ahead, takes a job under the lock, searches it, and hands the blocks to
 * the consumer. So a job's letters, MEMs and output stay in one core's cache. Only output that is done before its turn
 * is queued. The windows of a long pattern also pass two short ordered steps on the way, each with turns of its own.
 */
#include "store/query/pipeline.h"

#include "core/base/letters.h"
#include "core/base/minmax.h"
#include "store/query/ordered_output.h"
#include "store/query/worker.h"
#include "store/system/stopwatch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct pipeline_helper {
    struct pipeline *pipeline;
    pthread_t thread;
    /** Whether the thread has yet to be joined, and whether it still takes jobs. */
    bool started;
    bool working;
};

struct pipeline {
    struct query_pool *pool;
    const struct query_options *options;
    const struct query_consumer *consumer;
    enum alphabet alphabet;
    bool bare;

    /* Guards the job reader, the tickets and the helpers. */
    pthread_mutex_t lock;
    struct job_reader jobs;
    struct stopwatch reading;
    uint64_t job_count;
    uint64_t window_count;
    /** By thread number, of which 0 is the caller's. NULL until one is needed. */
    struct pipeline_helper *helpers;

    /* By the windows' tickets. */
    struct turns seam_turns;
    struct seam seam;
    struct stopwatch joining;
    struct turns prepare_turns;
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
    struct pipeline *pipeline;
    struct query_worker *worker;
    unsigned thread;
    uint64_t job;
    uint64_t window;
    /** The source's bytes up to the end of the job. */
    uint64_t consumed;
};

bool query_turn_wait(struct query_turn *turn, struct error *error) {
    return !turn || turns_await(&turn->pipeline->ordered_output.turns, turn->job, error);
}

static bool is_still_wanted(void *context, struct error *error) {
    const struct pipeline *pipeline = context;
    const struct query_options *options = pipeline->options;
    if (options->still_busy) {
        options->still_busy(options->progress.context);
    }
    return !(atomic_load(&pipeline->failed) || (options->cancel && atomic_load(options->cancel))) ||
           error_set(error, ECANCELED, "the query was cancelled");
}

struct interrupt query_turn_interrupt(struct query_turn *turn) {
    return (struct interrupt){is_still_wanted, turn->pipeline};
}

bool query_turn_has_come(const struct query_turn *turn) {
    return turns_have_reached(&turn->pipeline->ordered_output.turns, turn->job);
}

struct buffer *query_turn_buffers(struct query_turn *turn) {
    return turn->worker->buffers;
}

unsigned query_turn_thread(const struct query_turn *turn) {
    return turn->thread;
}

static bool do_batch(struct query_turn *turn, struct error *error) {
    struct pipeline *pipeline = turn->pipeline;
    struct query_worker *worker = turn->worker;
    const struct record_batch *records = &worker->job.records;
    struct batch batch = {.letters = records->letters.data, .patterns = records->patterns, .count = records->count};
    struct block block;
    return index_searcher_run(worker->searcher, &batch, &pipeline->options->search, &worker->found, error) &&
           worker_make_block(worker, pipeline->options->first, pipeline->bare, &block, error) &&
           pipeline->consumer->consume(pipeline->consumer->context, &block, turn, error);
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
    struct pipeline *pipeline = turn->pipeline;
    const struct query_consumer *consumer = pipeline->consumer;
    const struct stitch *stitch = &turn->worker->stitch;
    struct piece *piece = turn->worker->pieces;
    if (!turns_await(&pipeline->prepare_turns, turn->window, error)) {
        return false;
    }
    if (stitch->from == stitch->to) {
        turns_pass(&pipeline->prepare_turns, turn->window, true);
        return true;
    }
    stopwatch_start(&pipeline->preparing);
    piece->length = turn->worker->job.length;
    piece->to = stitch->from;
    for (size_t done = 0; piece->to < stitch->to; done += piece->mems_end) {
        piece->from = piece->to;
        piece->to += min_u64(stitch->to - piece->from, BLOCK_MAX_LETTERS);
        block->mems = stitch->mems.mems + done;
        piece->mems_end = count_starting_before(block->mems, stitch->mems.count - done, piece->to);
        block->before = piece->from > 0 ? pipeline->last_mem : (struct mem){0};
        pipeline->last_mem = piece->mems_end > 0 ? block->mems[piece->mems_end - 1] : block->before;
        if (consumer->prepare && !consumer->prepare(consumer->context, block, turn, error)) {
            return false;
        }
        if (piece->to == stitch->to) {
            stopwatch_stop(&pipeline->preparing);
            turns_pass(&pipeline->prepare_turns, turn->window, true);
        }
        if (!consumer->consume(consumer->context, block, turn, error)) {
            return false;
        }
    }
    return true;
}

static bool do_window(struct query_turn *turn, struct error *error) {
    struct pipeline *pipeline = turn->pipeline;
    struct query_worker *worker = turn->worker;
    struct stitch *stitch = &worker->stitch;
    stitch->searcher = worker->searcher;
    stitch->found = &worker->found;
    stitch->options = pipeline->options->search;
    stitch->window = worker->job.window;
    if (!stitch_search(stitch, error) || !turns_await(&pipeline->seam_turns, turn->window, error)) {
        return false;
    }
    stopwatch_start(&pipeline->joining);
    if (!stitch_join(stitch, &pipeline->seam, error)) {
        return false;
    }
    stopwatch_stop(&pipeline->joining);
    turns_pass(&pipeline->seam_turns, turn->window, true);
    struct block block;
    bool done = stitch_mend(stitch, error) &&
                worker_make_block(worker, pipeline->options->first, pipeline->bare, &block, error) &&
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
        size_t gap = alphabet_gap(alphabet, letters + at, count - at);
        foreign += gap;
        at += gap;
        /* Foreign letters come in crowds, where a call for each would be slow. */
        for (size_t stop = min_u64(at + 32, count); at < stop; at++) {
            foreign += alphabet_code(alphabet, letters[at]) == BREAK;
        }
    }
    return foreign;
}

static bool deliver(void *context, const struct job_output *output, struct error *error) {
    struct pipeline *pipeline = context;
    const struct query_consumer *consumer = pipeline->consumer;
    if (consumer->deliver && output->bytes.size > 0 && !consumer->deliver(consumer->context, &output->bytes, error)) {
        return false;
    }
    pipeline->letters += output->letters;
    pipeline->foreign_letters += output->foreign_letters;
    progress_report(&pipeline->options->progress, "searching", output->consumed, reader_total(pipeline->jobs.reader));
    return true;
}

static bool do_job(struct query_turn *turn, struct error *error) {
    struct pipeline *pipeline = turn->pipeline;
    struct query_worker *worker = turn->worker;
    const struct record_batch *records = &worker->job.records;
    const struct pattern *last = &records->patterns[records->count - 1];
    struct job_output output = {.letters = last->from + last->length, .consumed = turn->consumed};
    if (pipeline->options->warn) {
        output.foreign_letters = count_foreign(pipeline->alphabet, records->letters.data, output.letters);
    }
    worker->buffers[0].size = 0;
    if (!worker_ready(worker, error) || !(worker->job.is_window ? do_window(turn, error) : do_batch(turn, error))) {
        return false;
    }
    output.bytes = worker->buffers[0];
    bool done = ordered_output_post(&pipeline->ordered_output, turn->job, &output, error);
    worker->buffers[0] = output.bytes;
    return done;
}

static void *help(void *context);

/* Start one more, if the limit allows. Where a thread cannot be had, those there are do the work. */
static void start_helper(struct pipeline *pipeline) {
    unsigned limit = query_thread_limit(pipeline->options);
    if (limit > 1 && !pipeline->helpers) {
        pipeline->helpers = calloc(pipeline->options->threads, sizeof *pipeline->helpers);
    }
    for (unsigned number = 1; pipeline->helpers && number < limit; number++) {
        struct pipeline_helper *helper = &pipeline->helpers[number];
        if (!helper->working) {
            if (helper->started) {
                pthread_join(helper->thread, NULL);
            }
            helper->pipeline = pipeline;
            helper->started = helper->working = pthread_create(&helper->thread, NULL, help, helper) == 0;
            return;
        }
    }
}

static bool take_job(struct query_turn *turn) {
    struct pipeline *pipeline = turn->pipeline;
    reader_help(pipeline->jobs.reader);
    pthread_mutex_lock(&pipeline->lock);
    if (turn->thread > 0 && turn->thread >= query_thread_limit(pipeline->options)) {
        pipeline->helpers[turn->thread].working = false;
        pthread_mutex_unlock(&pipeline->lock);
        return false;
    }
    stopwatch_start(&pipeline->reading);
    bool taken = !atomic_load(&pipeline->failed) && job_reader_next(&pipeline->jobs, &turn->worker->job);
    stopwatch_stop(&pipeline->reading);
    if (taken) {
        turn->job = pipeline->job_count++;
        turn->window = pipeline->window_count;
        pipeline->window_count += turn->worker->job.is_window;
        turn->consumed = reader_consumed(pipeline->jobs.reader);
        if (turn->job > 0) {
            start_helper(pipeline);
        }
    }
    pthread_mutex_unlock(&pipeline->lock);
    record_batch_settle(&turn->worker->job.records);
    return taken;
}

static void fail(struct pipeline *pipeline, const struct error *error) {
    if (!atomic_exchange(&pipeline->failed, true)) {
        *pipeline->error = *error;
        turns_cancel(&pipeline->seam_turns);
        turns_cancel(&pipeline->prepare_turns);
        turns_cancel(&pipeline->ordered_output.turns);
    }
}

static void work(struct pipeline *pipeline, unsigned thread) {
    struct error error;
    struct query_turn turn = {.pipeline = pipeline, .worker = pool_borrow(pipeline->pool, &error), .thread = thread};
    bool well = turn.worker != NULL;
    while (well && take_job(&turn)) {
        well = do_job(&turn, &error);
    }
    if (!well) {
        fail(pipeline, &error);
    }
    if (turn.worker) {
        pool_return(pipeline->pool, turn.worker);
    }
}

static void *help(void *context) {
    struct pipeline_helper *helper = context;
    work(helper->pipeline, helper - helper->pipeline->helpers);
    return NULL;
}

static void work_with_helpers(struct pipeline *pipeline) {
    work(pipeline, 0);
    /* The job reader has ended or the run has failed, so no helper starts after this. */
    pthread_mutex_lock(&pipeline->lock);
    unsigned count = pipeline->helpers ? pipeline->options->threads : 0;
    pthread_mutex_unlock(&pipeline->lock);
    for (unsigned number = 1; number < count; number++) {
        if (pipeline->helpers[number].started) {
            pthread_join(pipeline->helpers[number].thread, NULL);
        }
    }
    free(pipeline->helpers);
}

static void give_warnings(const struct pipeline *pipeline, const struct source *source) {
    const struct query_options *options = pipeline->options;
    const char *message = reader_warning(pipeline->jobs.reader);
    if (message) {
        options->warn(options->warn_context, message);
    }
    if (pipeline->foreign_letters > pipeline->letters / 2) {
        struct error warning;
        error_format(&warning, 0,
                     "%.0f%% of the query's symbols are outside the index's alphabet (%s) and match nothing",
                     100.0 * pipeline->foreign_letters / pipeline->letters, alphabet_name(pipeline->alphabet));
        if (source->name) {
            bool is_stdin = source->kind == SOURCE_PATH && strcmp(source->name, "-") == 0;
            error_prepend(&warning, "%s", is_stdin ? "standard input" : source->name);
        }
        options->warn(options->warn_context, warning.message);
    }
}

bool query_run(struct query_pool *pool, const struct source *source, const struct query_options *options,
               const struct query_consumer *consumer, uint64_t *patterns, struct error *error) {
    struct pipeline pipeline = {.pool = pool,
                                .options = options,
                                .consumer = consumer,
                                .seam_turns = TURNS_INITIALIZER,
                                .prepare_turns = TURNS_INITIALIZER,
                                .error = error};
    pipeline.alphabet = index_get_info(query_pool_index(pool))->alphabet;
    if (!job_reader_open(&pipeline.jobs, source, query_pool_index(pool), options, pool_job_sizes(pool), error)) {
        return false;
    }
    if (!ordered_output_init(&pipeline.ordered_output, max_u64(options->threads, 1), deliver, &pipeline, error)) {
        job_reader_close(&pipeline.jobs);
        return false;
    }
    pipeline.bare = !reader_has_headers(pipeline.jobs.reader);
    pthread_mutex_init(&pipeline.lock, NULL);

    work_with_helpers(&pipeline);
    if (pipeline.jobs.failed) {
        fail(&pipeline, &pipeline.jobs.error);
    }
    bool done = !atomic_load(&pipeline.failed);
    if (done && options->warn) {
        give_warnings(&pipeline, source);
    }
    if (patterns) {
        *patterns = pipeline.jobs.patterns;
    }
    if (done && options->times) {
        options->times->reading += pipeline.reading.seconds + reader_helpers_serial_seconds(pipeline.jobs.reader);
        options->times->stitching += pipeline.joining.seconds + pipeline.preparing.seconds;
    }

    ordered_output_destroy(&pipeline.ordered_output);
    pthread_mutex_destroy(&pipeline.lock);
    buffer_free(&pipeline.seam.letters);
    job_reader_close(&pipeline.jobs);
    return done;
}

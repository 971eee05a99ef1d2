#include "store/query/jobs.h"

#include "core/base/minmax.h"
#include "core/engines/engines.h"

#include <errno.h>

enum {
    /* The letters that all threads hold at once: with many threads, batches shrink so that memory does not grow. */
    LETTERS_IN_FLIGHT = 1 << 21,
    SMALLEST_BATCH = 1 << 15,
    /* The paper's engines take microseconds a letter, so large batches would leave threads idle and cancel slowly. */
    SLOW_ENGINE_BATCH = 1 << 13,
};

static size_t batch_size(const struct index *index, unsigned threads) {
    if (!engine_is_fast(index_get_engine(index))) {
        return SLOW_ENGINE_BATCH;
    }
    return max_u64(LETTERS_IN_FLIGHT / max_u64(threads, 1), SMALLEST_BATCH);
}

bool job_reader_open(struct job_reader *jobs, const struct source *source, const struct index *index,
                     const struct query_options *options, const struct job_sizes *sizes, struct error *error) {
    struct query_format format = {
        .alphabet = index_get_info(index)->alphabet,
        .raw = options->raw,
        .reference = options->reference,
        .max_size = options->max_size,
        .cancel = options->cancel,
    };
    size_t window = sizes->window ? min_u64(sizes->window, WINDOW_SIZE) : WINDOW_SIZE;
    *jobs = (struct job_reader){
        .reader = reader_open_query(source, &format, error),
        .options = options,
        .window = window,
        .batch_size = min_u64(window, batch_size(index, options->threads)),
        .ahead = {.directory = options->temporary_directory},
    };
    struct sharing sharing = {options->threads, jobs->batch_size, sizes->chunk_size};
    if (jobs->reader && !reader_share(jobs->reader, &sharing, error)) {
        reader_close(jobs->reader);
        return false;
    }
    return jobs->reader != NULL;
}

void job_reader_close(struct job_reader *jobs) {
    reader_close(jobs->reader);
    buffer_free(&jobs->name);
    record_batch_free(&jobs->first);
    letter_queue_free(&jobs->ahead);
}

static bool check_wanted(struct job_reader *jobs) {
    const atomic_bool *cancel = jobs->options->cancel;
    return !cancel || !atomic_load(cancel) || error_set(&jobs->error, ECANCELED, "the query was cancelled");
}

/* Read the unfinished pattern to its end, or else to a full window, and in that case take it out of the batch. */
static bool finish_last_pattern(struct job_reader *jobs, struct record_batch *records) {
    struct pattern *last = &records->patterns[records->count - 1];
    jobs->reader_has_more = true;
    if (last->length < jobs->window && !reader_batch_letters(jobs->reader, records, jobs->window - last->length,
                                                             &jobs->reader_has_more, &jobs->error)) {
        records->count--;
        return false;
    }
    last->length = records->letters.size - last->from;
    if (last->length < jobs->window) {
        return true;
    }
    size_t name_size;
    const char *name = record_batch_name(records, records->count - 1, &name_size);
    jobs->inside = true;
    jobs->offset = 0;
    jobs->name.size = 0;
    letter_queue_clear(&jobs->ahead);
    return record_batch_move_unfinished(records, &jobs->first, &jobs->error) &&
           buffer_append(&jobs->name, name, name_size + 1, &jobs->error);
}

/* Even after a fault, the job holds the whole patterns before it. */
static bool read_batch(struct job_reader *jobs, struct query_job *job) {
    struct record_batch *records = &job->records;
    job->is_window = false;
    if (!reader_batch(jobs->reader, records, jobs->batch_size, &jobs->error)) {
        return false;
    }
    jobs->patterns += records->count;
    jobs->ended = records->count == 0;
    return !records->unfinished || finish_last_pattern(jobs, records);
}

static bool read_ahead(struct job_reader *jobs, struct buffer *scratch) {
    while (jobs->reader_has_more) {
        scratch->size = 0;
        if (!check_wanted(jobs) ||
            !reader_letters(jobs->reader, scratch, WINDOW_SIZE, &jobs->reader_has_more, &jobs->error) ||
            !letter_queue_put(&jobs->ahead, scratch->data, scratch->size, &jobs->error)) {
            return false;
        }
    }
    return true;
}

/* The records are empty. */
static bool read_window_letters(struct job_reader *jobs, struct record_batch *records) {
    if (jobs->options->lengths_first && !read_ahead(jobs, &records->letters)) {
        return false;
    }
    records->letters.size = 0;
    if (jobs->offset == 0) {
        struct record_batch spare = *records;
        *records = jobs->first;
        jobs->first = spare;
        return true;
    }
    return letter_queue_take(&jobs->ahead, &records->letters, jobs->window, &jobs->error) &&
           (records->letters.size > 0 || !jobs->reader_has_more ||
            reader_batch_letters(jobs->reader, records, jobs->window, &jobs->reader_has_more, &jobs->error));
}

static bool read_window(struct job_reader *jobs, struct query_job *job) {
    struct record_batch *records = &job->records;
    record_batch_clear(records);
    if (!read_window_letters(jobs, records) ||
        !buffer_append(&records->names, jobs->name.data, jobs->name.size, &jobs->error) ||
        !record_batch_reserve(records, 1, &jobs->error)) {
        return false;
    }
    records->patterns[0] = (struct pattern){.length = records->letters.size};
    records->name_ends[0] = jobs->name.size;
    records->count = 1;
    records->first = jobs->patterns - 1;
    job->is_window = true;
    job->window = (struct pattern_window){records->letters.data, records->letters.size, jobs->offset, jobs->window};
    jobs->offset += records->letters.size;
    jobs->inside = records->letters.size == jobs->window;
    job->length = !jobs->inside                  ? jobs->offset
                  : jobs->options->lengths_first ? jobs->window + jobs->ahead.size
                                                 : UINT32_MAX;
    return true;
}

bool job_reader_next(struct job_reader *jobs, struct query_job *job) {
    job->records.count = 0;
    while (!jobs->ended && job->records.count == 0) {
        if (!check_wanted(jobs) || !(jobs->inside ? read_window(jobs, job) : read_batch(jobs, job))) {
            jobs->failed = true;
            jobs->ended = true;
        }
    }
    return job->records.count > 0;
}

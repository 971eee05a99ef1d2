#include "store/query/jobs.h"

#include "core/base/minmax.h"

#include <errno.h>

enum {
    /* The letters that all threads hold at once: with many threads, batches shrink so that memory does not grow. */
    LETTERS_IN_FLIGHT = 1 << 21,
    SMALLEST_BATCH = 1 << 15,
    /* The paper's engines take microseconds a letter, so large batches would leave threads idle and cancel slowly. */
    SLOW_ENGINE_BATCH = 1 << 13,
};

static size_t batch_size(const struct index *index, unsigned threads) {
    if (index_get_engine(index) != ENGINE_SUFFIXIENT) {
        return SLOW_ENGINE_BATCH;
    }
    return max_u64(LETTERS_IN_FLIGHT / max_u64(threads, 1), SMALLEST_BATCH);
}

bool feed_open(struct feed *feed, const struct source *source, const struct index *index,
               const struct query_options *options, struct error *error) {
    struct query_format format = {
        .alphabet = index_get_info(index)->alphabet,
        .raw = options->raw,
        .max_size = options->max_size,
        .cancel = options->cancel,
    };
    size_t window = options->window ? min_u64(options->window, WINDOW_SIZE) : WINDOW_SIZE;
    *feed = (struct feed){
        .reader = reader_open_query(source, &format, error),
        .options = options,
        .window = window,
        .batch_size = min_u64(window, batch_size(index, options->threads)),
        .ahead = {.directory = options->temporary_directory},
    };
    struct sharing sharing = {options->threads, feed->batch_size, options->chunk_size};
    if (feed->reader && !reader_share(feed->reader, &sharing, error)) {
        reader_close(feed->reader);
        return false;
    }
    return feed->reader != NULL;
}

void feed_close(struct feed *feed) {
    reader_close(feed->reader);
    buffer_free(&feed->name);
    record_batch_free(&feed->first);
    backlog_free(&feed->ahead);
}

static bool check_wanted(struct feed *feed) {
    const atomic_bool *cancel = feed->options->cancel;
    return !cancel || !atomic_load(cancel) || error_set(&feed->error, ECANCELED, "the query was cancelled");
}

/* Read the unfinished pattern to its end, or else to a full window, and in that case take it out of the batch. */
static bool finish_last_pattern(struct feed *feed, struct record_batch *records) {
    struct pattern *last = &records->patterns[records->count - 1];
    feed->reader_has_more = true;
    if (last->length < feed->window && !reader_batch_letters(feed->reader, records, feed->window - last->length,
                                                             &feed->reader_has_more, &feed->error)) {
        records->count--;
        return false;
    }
    last->length = records->letters.size - last->from;
    if (last->length < feed->window) {
        return true;
    }
    size_t name_size;
    const char *name = record_batch_name(records, records->count - 1, &name_size);
    feed->inside = true;
    feed->offset = 0;
    feed->name.size = 0;
    backlog_clear(&feed->ahead);
    return record_batch_move_unfinished(records, &feed->first, &feed->error) &&
           buffer_append(&feed->name, name, name_size + 1, &feed->error);
}

/* Even after a fault, the job holds the whole patterns before it. */
static bool read_batch(struct feed *feed, struct job *job) {
    struct record_batch *records = &job->records;
    job->is_window = false;
    if (!reader_batch(feed->reader, records, feed->batch_size, &feed->error)) {
        return false;
    }
    feed->patterns += records->count;
    feed->ended = records->count == 0;
    return !records->unfinished || finish_last_pattern(feed, records);
}

static bool read_ahead(struct feed *feed, struct buffer *scratch) {
    while (feed->reader_has_more) {
        scratch->size = 0;
        if (!check_wanted(feed) ||
            !reader_letters(feed->reader, scratch, WINDOW_SIZE, &feed->reader_has_more, &feed->error) ||
            !backlog_put(&feed->ahead, scratch->data, scratch->size, &feed->error)) {
            return false;
        }
    }
    return true;
}

/* The records are empty. */
static bool read_window_letters(struct feed *feed, struct record_batch *records) {
    if (feed->options->lengths_first && !read_ahead(feed, &records->letters)) {
        return false;
    }
    records->letters.size = 0;
    if (feed->offset == 0) {
        struct record_batch spare = *records;
        *records = feed->first;
        feed->first = spare;
        return true;
    }
    return backlog_take(&feed->ahead, &records->letters, feed->window, &feed->error) &&
           (records->letters.size > 0 || !feed->reader_has_more ||
            reader_batch_letters(feed->reader, records, feed->window, &feed->reader_has_more, &feed->error));
}

static bool read_window(struct feed *feed, struct job *job) {
    struct record_batch *records = &job->records;
    record_batch_clear(records);
    if (!read_window_letters(feed, records) ||
        !buffer_append(&records->names, feed->name.data, feed->name.size, &feed->error) ||
        !record_batch_reserve(records, 1, &feed->error)) {
        return false;
    }
    records->patterns[0] = (struct pattern){.length = records->letters.size};
    records->name_ends[0] = feed->name.size;
    records->count = 1;
    records->first = feed->patterns - 1;
    job->is_window = true;
    job->window = (struct pattern_window){records->letters.data, records->letters.size, feed->offset, feed->window};
    feed->offset += records->letters.size;
    feed->inside = records->letters.size == feed->window;
    job->length = !feed->inside                  ? feed->offset
                  : feed->options->lengths_first ? feed->window + feed->ahead.size
                                                 : UINT32_MAX;
    return true;
}

bool feed_next(struct feed *feed, struct job *job) {
    job->records.count = 0;
    while (!feed->ended && job->records.count == 0) {
        if (!check_wanted(feed) || !(feed->inside ? read_window(feed, job) : read_batch(feed, job))) {
            feed->failed = true;
            feed->ended = true;
        }
    }
    return job->records.count > 0;
}

/* Every thread does the same: it reads a batch under the lock, judges it, compresses what is kept, and posts that. */
#include "store/filter/filter.h"

#include "core/base/minmax.h"
#include "store/filter/fragments.h"
#include "store/query/ordered_output.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Reading, which threads do in turn, cannot keep more busy, and each takes 3 MB. */
    MAX_FILTER_THREADS = 32
};

struct filtering {
    const struct index *index;
    const struct filter_options *options;
    const struct query_options *query;
    int output_count;
    /** How many are at work. They all stop once another number is wanted. */
    unsigned threads;
    /* Guards the reader and the tickets. */
    pthread_mutex_t lock;
    struct fragment_reader reader;
    uint64_t tickets;
    atomic_bool stopped;

    /* By ticket. */
    struct ordered_output ordered_output;
    struct filter_counts *counts;
    uint64_t lone_mates;
    bool written[2];
    /* Whoever sets `failed` fills in the error. */
    atomic_bool failed;
    struct error *error;
};

/* A batch's bytes in the ordered output start with this, and go on with those of each output. */
struct filtered_batch {
    struct filter_counts counts;
    uint64_t lone_mates;
    size_t sizes[2];
};

struct filter_thread {
    struct filtering *filtering;
    struct judge *judge;
    struct fragment_batch batch;
    bool *matches;
    size_t matches_capacity;
    struct buffer kept;
    struct compressor compressor;
    struct job_output output;
};

/* Append the records that go to one output. */
static bool gather_kept(const struct filter_thread *thread, int output, struct buffer *out, struct error *error) {
    const struct filtering *filtering = thread->filtering;
    const struct fragment_batch *batch = &thread->batch;
    bool two_inputs = filtering->reader.pairing == PAIRING_TWO_INPUTS;
    if (!buffer_reserve(out, batch->records[0].originals.size + batch->records[1].originals.size, error)) {
        return false;
    }
    size_t next[2] = {0};
    for (size_t i = 0; i < batch->count; i++) {
        for (int mate = 0; mate < batch->sizes[i]; mate++) {
            int input = two_inputs ? mate : 0;
            size_t size;
            const uint8_t *bytes = record_batch_original(&batch->records[input], next[input]++, &size);
            if (thread->matches[i] != filtering->options->deplete && (filtering->output_count == 1 || mate == output)) {
                memcpy(out->data + out->size, bytes, size);
                out->size += size;
            }
        }
    }
    return true;
}

static bool append_kept(struct filter_thread *thread, int output, struct buffer *out, struct error *error) {
    enum compression compression = thread->filtering->options->outputs[output].compression;
    if (compression == COMPRESSION_NONE) {
        return gather_kept(thread, output, out, error);
    }
    struct buffer *kept = &thread->kept;
    kept->size = 0;
    return gather_kept(thread, output, kept, error) &&
           (kept->size == 0 || compress_part(&thread->compressor, compression, kept->data, kept->size, out, error));
}

static struct filter_counts count_batch(const struct filter_thread *thread) {
    const struct fragment_batch *batch = &thread->batch;
    struct filter_counts counts = {0};
    for (size_t i = 0; i < batch->count; i++) {
        uint64_t bases = (uint64_t)batch->fragments[i].lengths[0] + batch->fragments[i].lengths[1];
        bool kept = thread->matches[i] != thread->filtering->options->deplete;
        counts.reads_in += batch->sizes[i];
        counts.bases_in += bases;
        counts.reads_out += kept ? batch->sizes[i] : 0;
        counts.bases_out += kept ? bases : 0;
    }
    return counts;
}

static bool filter_batch(struct filter_thread *thread, struct error *error) {
    const struct filtering *filtering = thread->filtering;
    struct fragment_batch *batch = &thread->batch;
    struct buffer *out = &thread->output.bytes;
    out->size = 0;
    if (!fragment_batch_pair(batch, &filtering->reader, error) ||
        !(thread->judge || (thread->judge = judge_new(filtering->index, filtering->options->rule, error))) ||
        !array_reserve(thread->matches, thread->matches_capacity, batch->count, error) ||
        !judge_run(thread->judge, batch->fragments, batch->count, thread->matches, error) ||
        !buffer_reserve(out, sizeof(struct filtered_batch), error)) {
        return false;
    }
    struct filtered_batch filtered = {.counts = count_batch(thread), .lone_mates = batch->lone_mates};
    out->size = sizeof filtered;
    for (int output = 0; output < filtering->output_count; output++) {
        size_t before = out->size;
        if (!append_kept(thread, output, out, error)) {
            return false;
        }
        filtered.sizes[output] = out->size - before;
    }
    memcpy(out->data, &filtered, sizeof filtered);
    return true;
}

static bool deliver(void *context, const struct job_output *job, struct error *error) {
    struct filtering *filtering = context;
    struct filtered_batch filtered;
    memcpy(&filtered, job->bytes.data, sizeof filtered);
    const uint8_t *bytes = job->bytes.data + sizeof filtered;
    for (int i = 0; i < 2; bytes += filtered.sizes[i++]) {
        const struct filter_output *output = &filtering->options->outputs[i];
        if (filtered.sizes[i] > 0 && !output->write(output->context, bytes, filtered.sizes[i], error)) {
            return false;
        }
        filtering->written[i] |= filtered.sizes[i] > 0;
    }
    filtering->counts->reads_in += filtered.counts.reads_in;
    filtering->counts->reads_out += filtered.counts.reads_out;
    filtering->counts->bases_in += filtered.counts.bases_in;
    filtering->counts->bases_out += filtered.counts.bases_out;
    filtering->lone_mates += filtered.lone_mates;
    progress_report(&filtering->query->progress, "filtering", job->consumed,
                    reader_total(filtering->reader.readers[0]));
    return true;
}

static unsigned threads_wanted(const struct filtering *filtering) {
    return min_u64(query_thread_limit(filtering->query), MAX_FILTER_THREADS);
}

/* False if there is no more to do. Otherwise `read` says whether the batch could be read. */
static bool take_batch(struct filter_thread *thread, uint64_t *ticket, bool *read, struct error *error) {
    struct filtering *filtering = thread->filtering;
    const atomic_bool *cancel = filtering->query->cancel;
    pthread_mutex_lock(&filtering->lock);
    bool taken = !filtering->reader.ended && !filtering->stopped && filtering->threads == threads_wanted(filtering);
    if (taken) {
        *ticket = filtering->tickets++;
        *read = cancel && *cancel ? error_set(error, ECANCELED, "the query was cancelled")
                                  : fragment_reader_next(&filtering->reader, &thread->batch, error);
        filtering->reader.ended |= !*read;
        thread->output.consumed = reader_consumed(filtering->reader.readers[0]);
    }
    pthread_mutex_unlock(&filtering->lock);
    return taken;
}

static void fail(struct filtering *filtering, const struct error *error) {
    filtering->stopped = true;
    if (!atomic_exchange(&filtering->failed, true)) {
        *filtering->error = *error;
        turns_cancel(&filtering->ordered_output.turns);
    }
}

/* Failures go to filtering->error. One in a batch waits for its turn, so that the first in the input is reported. */
static bool work(void *context, unsigned worker, uint64_t index, struct error *error) {
    (void)worker;
    (void)index;
    struct filtering *filtering = context;
    struct filter_thread thread = {.filtering = filtering};
    uint64_t ticket;
    for (bool read; take_batch(&thread, &ticket, &read, error);) {
        if (!read || !filter_batch(&thread, error)) {
            filtering->stopped = true;
            turns_await(&filtering->ordered_output.turns, ticket, error);
            fail(filtering, error);
        } else if (!ordered_output_post(&filtering->ordered_output, ticket, &thread.output, error)) {
            fail(filtering, error);
        }
    }
    judge_free(thread.judge);
    fragment_batch_free(&thread.batch);
    free(thread.matches);
    buffer_free(&thread.kept);
    compressor_free(&thread.compressor);
    buffer_free(&thread.output.bytes);
    return true;
}

static bool write_part(const struct filter_output *output, const struct buffer *bytes, struct error *error) {
    struct compressor compressor = {0};
    struct buffer part = {0};
    bool done = compress_part(&compressor, output->compression, bytes->data, bytes->size, &part, error) &&
                (part.size == 0 || output->write(output->context, part.data, part.size, error));
    compressor_free(&compressor);
    buffer_free(&part);
    return done;
}

static bool write_outputs(struct filtering *filtering, struct error *error) {
    const struct filter_output *outputs = filtering->options->outputs;
    struct reader *const *readers = filtering->reader.readers;
    size_t slots = min_u64(max_u64(filtering->query->threads, 1), MAX_FILTER_THREADS);
    for (int i = 0; filtering->options->bam && i < filtering->output_count; i++) {
        if (!write_part(&outputs[i], reader_bam_header(readers[i] ? readers[i] : readers[0]), error)) {
            return false;
        }
    }
    if (!ordered_output_init(&filtering->ordered_output, slots, deliver, filtering, error)) {
        return false;
    }
    while (!filtering->reader.ended && !filtering->stopped) {
        filtering->threads = threads_wanted(filtering);
        workers_run(filtering->threads, filtering->threads, work, filtering, error);
    }
    ordered_output_destroy(&filtering->ordered_output);
    bool done = !filtering->failed;
    for (int i = 0; done && i < filtering->output_count; i++) {
        if (outputs[i].compression == COMPRESSION_BGZF || !filtering->written[i]) {
            done = write_part(&outputs[i], &(struct buffer){0}, error);
        }
    }
    return done;
}

/* Two outputs stay in step only if every read has its mate. */
static bool check_pairing(struct filtering *filtering, struct error *error) {
    struct fragment_reader *reader = &filtering->reader;
    if (filtering->output_count == 2 && reader->pairing == PAIRING_BY_NAME) {
        reader->pairing = PAIRING_INTERLEAVED;
    }
    return filtering->output_count == 1 || reader->pairing != PAIRING_NONE ||
           error_set(error, EINVAL, "%s has no mates for a second output; name their file, or give --interleaved",
                     reader->names[0]);
}

static void warn_of_strands(const struct index_info *info, const struct query_options *query) {
    if (query->warn && info->alphabet == ALPHABET_DNA && !info->both_strands) {
        struct error warning;
        error_format(&warning, 0,
                     "%s has one strand, so reads from the other will not match; build it with --both-strands",
                     info->path);
        query->warn(query->warn_context, warning.message);
    }
}

static void warn_of_inputs(const struct filtering *filtering) {
    const struct query_options *query = filtering->query;
    for (int i = 0; i < 2 && filtering->reader.readers[i]; i++) {
        const char *message = reader_warning(filtering->reader.readers[i]);
        if (message) {
            query->warn(query->warn_context, message);
        }
    }
    if (filtering->lone_mates > 0) {
        struct error warning;
        error_format(&warning, 0,
                     "%s: %" PRIu64
                     " reads had no mate beside them, and were judged alone; samtools collate brings mates together",
                     filtering->reader.names[0], filtering->lone_mates);
        query->warn(query->warn_context, warning.message);
    }
}

bool filter_run(const struct index *index, const struct filter_options *options, const struct query_options *query,
                struct filter_counts *counts, struct error *error) {
    *counts = (struct filter_counts){0};
    struct filtering filtering = {
        .index = index,
        .options = options,
        .query = query,
        .output_count = options->outputs[1].write ? 2 : 1,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .counts = counts,
        .error = error,
    };
    struct query_format format = {
        .alphabet = index_get_info(index)->alphabet,
        .raw = query->raw,
        .originals = options->bam ? ORIGINALS_BAM : ORIGINALS_TEXT,
        .reference = query->reference,
        .max_size = query->max_size,
        .cancel = query->cancel,
    };
    bool done =
        fragment_reader_open(&filtering.reader, options->reads, options->mates, options->interleaved, &format, error) &&
        check_pairing(&filtering, error);
    if (done) {
        warn_of_strands(index_get_info(index), query);
        done = write_outputs(&filtering, error);
    }
    if (done && query->warn) {
        warn_of_inputs(&filtering);
    }
    fragment_reader_close(&filtering.reader);
    return done;
}

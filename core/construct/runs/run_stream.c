#include "core/construct/runs/run_stream.h"

#include "core/base/workers.h"

#include <stdlib.h>

struct run_stream {
    const struct run_source *source;
    const struct progress *progress;
    suffix_run_sink *sink;
    void *context;
    /** One for each worker, allocated when it first needs it. */
    struct suffix_run **buffers;
    struct turns turns;
    /** Of those that are ready. */
    uint64_t first_block;
    /** The last run so far is held back, as the next block may go on with it. */
    bool holding;
    struct suffix_run held;
};

bool run_writer_flush(struct run_writer *writer, struct error *error) {
    struct run_stream *stream = writer->stream;
    struct suffix_run *runs = writer->runs;
    size_t count = writer->count;
    writer->count = 0;
    if (!turns_await(&stream->turns, writer->block, error)) {
        return false;
    }
    if (!count) {
        return true;
    }
    if (stream->holding && run_goes_on(&stream->held, &runs[0])) {
        run_extend(&stream->held, &runs[0]);
        runs[0] = stream->held;
    } else if (stream->holding && !stream->sink(stream->context, &stream->held, 1, error)) {
        return false;
    }
    stream->holding = true;
    stream->held = runs[count - 1];
    return count == 1 || stream->sink(stream->context, runs, count - 1, error);
}

static bool stream_block(void *context, unsigned worker, uint64_t task, struct error *error) {
    struct run_stream *stream = context;
    uint64_t block = stream->first_block + task;
    const struct run_source *source = stream->source;
    if (!stream->buffers[worker]) {
        stream->buffers[worker] = malloc(RUN_WRITER_CAPACITY * sizeof(struct suffix_run));
    }
    struct run_writer writer = {.runs = stream->buffers[worker], .stream = stream, .block = block, .worker = worker};
    bool ok = (writer.runs || error_memory(error)) && source->fill(source->context, block, &writer, error) &&
              run_writer_flush(&writer, error);
    if (ok) {
        progress_report(stream->progress, "sampling", block + 1, source->blocks);
    }
    return turns_pass(&stream->turns, block, ok);
}

bool run_stream(const struct run_source *source, const struct build_options *options, suffix_run_sink *sink,
                void *context, struct error *error) {
    struct run_stream stream = {
        .source = source,
        .progress = &options->progress,
        .sink = sink,
        .context = context,
        .buffers = calloc(options->threads, sizeof *stream.buffers),
        .turns = TURNS_INITIALIZER,
    };
    if (!stream.buffers) {
        return error_memory(error);
    }
    bool ok = true;
    for (uint64_t end = source->blocks; ok && stream.first_block < source->blocks; stream.first_block = end) {
        ok = (!source->prepare || source->prepare(source->context, stream.first_block, &end, error)) &&
             workers_run(options->threads, end - stream.first_block, stream_block, &stream, error);
    }
    ok = ok && (!stream.holding || sink(context, &stream.held, 1, error));
    for (unsigned i = 0; i < options->threads; i++) {
        free(stream.buffers[i]);
    }
    free(stream.buffers);
    return ok;
}

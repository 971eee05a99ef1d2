#include "core/construct/run_stream.h"

#include "core/construct/workers.h"

#include <pthread.h>
#include <stdlib.h>

struct stream {
    const struct run_source *source;
    const struct progress *progress;
    suffix_run_sink *sink;
    void *context;
    /** One for each worker. */
    struct run_list *lists;

    pthread_mutex_t lock;
    pthread_cond_t turned;
    /** The block that goes to the sink next. Only its worker touches the fields below. */
    uint64_t turn;
    bool failed;
    /** The last run so far is held back, as the next block may go on with it. */
    bool holding;
    struct suffix_run held;
};

static bool deliver(struct stream *stream, struct run_list *list, struct error *error) {
    if (!list->count) {
        return true;
    }
    if (stream->holding && stream->held.symbol == list->items[0].symbol) {
        run_extend(&stream->held, &list->items[0]);
        list->items[0] = stream->held;
    } else if (stream->holding && !stream->sink(stream->context, &stream->held, 1, error)) {
        return false;
    }
    stream->holding = true;
    stream->held = list->items[list->count - 1];
    return list->count == 1 || stream->sink(stream->context, list->items, list->count - 1, error);
}

static bool stream_block(void *context, unsigned worker, uint64_t block, struct error *error) {
    struct stream *stream = context;
    /* A copy, since the workers' lists share cache lines. */
    struct run_list list = stream->lists[worker];
    list.count = 0;
    bool ok = stream->source->fill(stream->source->context, worker, block, &list, error);
    stream->lists[worker] = list;

    pthread_mutex_lock(&stream->lock);
    while (stream->turn != block) {
        pthread_cond_wait(&stream->turned, &stream->lock);
    }
    pthread_mutex_unlock(&stream->lock);
    if (ok && !stream->failed) {
        ok = deliver(stream, &list, error);
        progress_report(stream->progress, "sampling", block + 1, stream->source->blocks);
    }
    stream->failed |= !ok;
    pthread_mutex_lock(&stream->lock);
    stream->turn++;
    pthread_cond_broadcast(&stream->turned);
    pthread_mutex_unlock(&stream->lock);
    return ok;
}

bool run_stream(const struct run_source *source, const struct build_options *options, suffix_run_sink *sink,
                void *context, struct error *error) {
    struct stream stream = {
        .source = source,
        .progress = &options->progress,
        .sink = sink,
        .context = context,
        .lists = calloc(options->threads, sizeof *stream.lists),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .turned = PTHREAD_COND_INITIALIZER,
    };
    if (!stream.lists) {
        return error_memory(error);
    }
    bool ok = workers_run(options->threads, source->blocks, stream_block, &stream, error) &&
              (!stream.holding || sink(context, &stream.held, 1, error));
    for (unsigned i = 0; i < options->threads; i++) {
        free(stream.lists[i].items);
    }
    free(stream.lists);
    pthread_cond_destroy(&stream.turned);
    pthread_mutex_destroy(&stream.lock);
    return ok;
}

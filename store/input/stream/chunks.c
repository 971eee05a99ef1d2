#include "store/input/stream/chunks.h"

#include "core/base/minmax.h"
#include "store/system/stopwatch.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* The parser looks ahead, so it is given a little of a stretch. Given all, it would have nothing left to leap. */
    GLIMPSE = 64,
    /* A little more than a batch uses up. */
    CHUNKS_A_HELP = 4,
};

struct chunk {
    struct chunks *owner;
    /* In the queue, or among the spare ones. */
    struct chunk *next;
    struct chunk *made_before;
    /* The queue or the parser, and each loan. */
    atomic_size_t holders;
    struct claim claim;
    bool ready;
    /* Known once the parser has reached it. */
    uint64_t offset;

    /* If it has failed, these are the bytes before the fault. */
    struct buffer bytes;
    struct forecast forecast;
    bool failed;
    struct error error;
};

struct chunks {
    struct stream stream;
    struct chunks_options options;

    /* The parser's. `current` may be NULL; otherwise its bytes before `given` have gone to the window. */
    struct window *window;
    struct chunk *current;
    uint64_t offset;
    size_t given;
    size_t next_stretch;

    /* Guards the stream below, and the lists. */
    pthread_mutex_t lock;
    pthread_cond_t readied;
    struct stream *below;
    struct chunk *queue;
    struct chunk **queue_end;
    size_t queued;
    struct chunk *spare;
    struct chunk *made_last;
    struct stopwatch claiming;
};

/* Add a chunk to the queue, under the lock. NULL if the next bytes can only be read, or if memory is short. */
static struct chunk *claim(struct chunks *chunks) {
    if (!chunks->spare && (chunks->spare = calloc(1, sizeof *chunks->spare))) {
        chunks->spare->owner = chunks;
        chunks->spare->made_before = chunks->made_last;
        chunks->made_last = chunks->spare;
    }
    struct chunk *chunk = chunks->spare;
    if (!chunk || !chunks->below->claim(chunks->below, chunks->options.size, &chunk->claim)) {
        return NULL;
    }
    chunks->spare = chunk->next;
    chunk->next = NULL;
    chunk->holders = 1;
    chunk->ready = false;
    *chunks->queue_end = chunk;
    chunks->queue_end = &chunk->next;
    chunks->queued++;
    return chunk;
}

static bool fill(const struct chunks *chunks, struct chunk *chunk, struct error *error) {
    struct buffer *bytes = &chunk->bytes;
    bytes->size = 0;
    if (!chunks->below->redeem(chunks->below, &chunk->claim, bytes, error) ||
        !buffer_reserve(bytes, WINDOW_PADDING, error)) {
        return false;
    }
    memset(bytes->data + bytes->size, 0, WINDOW_PADDING);
    return !chunks->options.forecasts ||
           forecast_make(&chunk->forecast, bytes->data, bytes->size, &chunks->options.forecast, error);
}

/* It lets go of the lock meanwhile. */
static void prepare(struct chunks *chunks, struct chunk *chunk) {
    pthread_mutex_unlock(&chunks->lock);
    chunk->forecast.count = 0;
    chunk->failed = !fill(chunks, chunk, &chunk->error);
    pthread_mutex_lock(&chunks->lock);
    chunk->ready = true;
    if (chunk == chunks->queue) {
        pthread_cond_signal(&chunks->readied);
    }
}

void chunks_help(struct chunks *chunks) {
    pthread_mutex_lock(&chunks->lock);
    for (int helped = 0; helped < CHUNKS_A_HELP && chunks->queued < chunks->options.ahead; helped++) {
        stopwatch_start(&chunks->claiming);
        struct chunk *chunk = claim(chunks);
        stopwatch_stop(&chunks->claiming);
        if (!chunk) {
            break;
        }
        prepare(chunks, chunk);
    }
    pthread_mutex_unlock(&chunks->lock);
}

double chunks_claim_seconds(const struct chunks *chunks) {
    return chunks->claiming.seconds;
}

void chunk_hold(struct chunk *chunk) {
    chunk->holders++;
}

void chunk_release(struct chunk *chunk) {
    if (--chunk->holders == 0) {
        struct chunks *chunks = chunk->owner;
        pthread_mutex_lock(&chunks->lock);
        chunk->next = chunks->spare;
        chunks->spare = chunk;
        pthread_mutex_unlock(&chunks->lock);
    }
}

const struct forecast *chunk_forecast(const struct chunk *chunk) {
    return &chunk->forecast;
}

uint64_t chunk_offset(const struct chunk *chunk) {
    return chunk->offset;
}

/* Make the queue's first chunk the current one, under the lock. False if the next bytes can only be read. */
static bool advance(struct chunks *chunks) {
    struct chunk *unhelped = chunks->queue ? NULL : claim(chunks);
    if (unhelped) {
        prepare(chunks, unhelped);
    }
    if (!chunks->queue) {
        return false;
    }
    while (!chunks->queue->ready) {
        pthread_cond_wait(&chunks->readied, &chunks->lock);
    }
    chunks->current = chunks->queue;
    chunks->current->offset = chunks->offset;
    chunks->queue = chunks->queue->next;
    chunks->queue_end = --chunks->queued ? chunks->queue_end : &chunks->queue;
    return true;
}

static ssize_t read_current(struct chunks *chunks, uint8_t *out, size_t size, struct error *error) {
    const struct chunk *chunk = chunks->current;
    if (chunks->given == chunk->bytes.size) {
        *error = chunk->error;
        return -1;
    }
    size_t next = chunks->next_stretch;
    while (next < chunk->forecast.count && chunk->forecast.stretches[next].from + GLIMPSE <= chunks->given) {
        next++;
    }
    size_t end = next < chunk->forecast.count ? chunk->forecast.stretches[next].from + GLIMPSE : SIZE_MAX;
    size = min_u64(size, min_u64(end, chunk->bytes.size) - chunks->given);
    memcpy(out, chunk->bytes.data + chunks->given, size);
    chunks->given += size;
    return size;
}

static ssize_t chunks_read(struct stream *stream, uint8_t *out, size_t size, struct error *error) {
    struct chunks *chunks = (struct chunks *)stream;
    if (chunks->current && chunks->given == chunks->current->bytes.size && !chunks->current->failed) {
        chunk_release(chunks->current);
        chunks->current = NULL;
        chunks->offset += chunks->given;
        chunks->given = 0;
        chunks->next_stretch = 0;
    }
    ssize_t got = 0;
    if (!chunks->current) {
        pthread_mutex_lock(&chunks->lock);
        got = advance(chunks) ? 0 : chunks->below->read(chunks->below, out, size, error);
        pthread_mutex_unlock(&chunks->lock);
        chunks->offset += got > 0 ? got : 0;
    }
    return chunks->current ? read_current(chunks, out, size, error) : got;
}

bool chunks_offer(struct chunks *chunks, struct offer *offer) {
    struct chunk *chunk = chunks->current;
    for (; chunk && chunks->next_stretch < chunk->forecast.count; chunks->next_stretch++) {
        const struct stretch *stretch = &chunk->forecast.stretches[chunks->next_stretch];
        if (chunks->offset + stretch->to > window_offset(chunks->window)) {
            *offer = (struct offer){chunk, stretch, chunk->bytes.data + stretch->from, chunks->offset + stretch->from};
            return true;
        }
    }
    return false;
}

void chunks_leap(struct chunks *chunks, const struct offer *offer) {
    struct window *window = chunks->window;
    chunks->given = max_u64(chunks->given, offer->stretch->to);
    window->total = chunks->offset + chunks->given;
    window->at = window->end - (chunks->given - offer->stretch->to);
}

static void chunks_close(struct stream *stream) {
    struct chunks *chunks = (struct chunks *)stream;
    while (chunks->made_last) {
        struct chunk *chunk = chunks->made_last;
        chunks->made_last = chunk->made_before;
        buffer_free(&chunk->bytes);
        forecast_free(&chunk->forecast);
        free(chunk);
    }
    chunks->below->close(chunks->below);
    pthread_cond_destroy(&chunks->readied);
    pthread_mutex_destroy(&chunks->lock);
    free(chunks);
}

struct chunks *chunks_new(struct window *window, const struct chunks_options *options, struct error *error) {
    struct chunks *chunks = malloc(sizeof *chunks);
    if (!chunks) {
        error_out_of_memory(error);
        return NULL;
    }
    *chunks = (struct chunks){
        .stream = {.read = chunks_read, .close = chunks_close},
        .options = *options,
        .window = window,
        .offset = window->total,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .readied = PTHREAD_COND_INITIALIZER,
        .below = window->stream,
        .queue_end = &chunks->queue,
    };
    window->stream = &chunks->stream;
    return chunks;
}

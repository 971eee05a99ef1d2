#include "store/input/fastx/chunks.h"

#include "core/base/minmax.h"
#include "store/system/stopwatch.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* The parser looks ahead, so it is given a little of a run. Given all, it would have nothing left to skip. */
    GLIMPSE = 64,
    /* The record that crosses a chunk's end is parsed in turn, so a chunk should hold many. */
    SHARED_CHUNK_SIZE = 256 << 10,
    /* A thread that works alone finds the bytes and their letters in its L2 cache. */
    CHUNK_SIZE = 128 << 10,
    LONG_RECORD = 16 << 10,
    /* One for each thread that is busy preparing it, and enough that are ready for the next batches. */
    LEAST_CHUNKS_AHEAD = 4,
    MOST_CHUNKS_AHEAD = 36,
    /* A little more than a batch uses up. */
    CHUNKS_A_HELP = 4,
};

struct input_chunk {
    /* Its bytes are the `originals` of the records. If it has failed, they are those before the fault. */
    struct lender lender;
    struct tidy_runs runs;
    struct chunk_queue *owner;
    /* In the queue, or among the spare ones. */
    struct input_chunk *next;
    struct input_chunk *made_before;
    struct stream_claim claim;
    bool ready;
    bool failed;
    struct error error;
};

struct chunk_queue {
    struct stream stream;
    size_t size;
    /* How many chunks helpers may have claimed ahead of the parser, or 0 without helpers. */
    size_t ahead;
    bool parses;
    struct fast_path_options fast_path;

    /* The parser's. `current` may be NULL; otherwise its bytes before `given` have gone to the window. */
    struct stream_window *window;
    struct input_chunk *current;
    uint64_t offset;
    size_t given;
    size_t next_run;
    bool direct;

    /* Guards the stream below, and the lists. */
    pthread_mutex_t lock;
    pthread_cond_t readied;
    struct stream *below;
    struct input_chunk *queue;
    struct input_chunk **queue_end;
    size_t queued;
    struct input_chunk *spare;
    struct input_chunk *made_last;
    struct stopwatch claiming;
};

static void reclaim(struct lender *lender) {
    struct input_chunk *chunk = (struct input_chunk *)lender;
    struct chunk_queue *chunks = chunk->owner;
    pthread_mutex_lock(&chunks->lock);
    chunk->next = chunks->spare;
    chunks->spare = chunk;
    pthread_mutex_unlock(&chunks->lock);
}

/* Under the lock. NULL if memory is short. */
static struct input_chunk *take_spare(struct chunk_queue *chunks) {
    struct input_chunk *chunk = chunks->spare;
    if (!chunk && (chunk = calloc(1, sizeof *chunk))) {
        chunk->lender.patient = chunks->ahead > 0;
        chunk->lender.reclaim = reclaim;
        chunk->owner = chunks;
        chunk->made_before = chunks->made_last;
        chunks->made_last = chunk;
    }
    if (chunk) {
        chunks->spare = chunk->next;
        chunk->next = NULL;
        chunk->lender.holders = 1;
        chunk->lender.records.originals.size = 0;
        chunk->runs.count = 0;
        chunk->ready = false;
    }
    return chunk;
}

/* Add a chunk to the queue, under the lock. NULL if the next bytes can only be read, or if memory is short. */
static struct input_chunk *claim(struct chunk_queue *chunks) {
    struct input_chunk *chunk = take_spare(chunks);
    if (!chunk) {
        return NULL;
    }
    if (!chunks->below->claim(chunks->below, chunks->size, &chunk->claim)) {
        chunk->next = chunks->spare;
        chunks->spare = chunk;
        return NULL;
    }
    *chunks->queue_end = chunk;
    chunks->queue_end = &chunk->next;
    chunks->queued++;
    return chunk;
}

static bool parse(const struct chunk_queue *chunks, struct input_chunk *chunk, struct error *error) {
    struct record_batch *records = &chunk->lender.records;
    struct buffer *bytes = &records->originals;
    if (!chunks->parses) {
        return true;
    }
    if (!buffer_reserve(bytes, WINDOW_PADDING, error)) {
        return false;
    }
    memset(bytes->data + bytes->size, 0, WINDOW_PADDING);
    if (chunks->ahead > 0 && records->letters.data) {
        /* Another core read these lines last. This takes them back all at once, and without fetching them. */
        memset(records->letters.data, 0, min_u64(bytes->size, records->letters.capacity));
    }
    return fast_path_parse(records, &chunk->runs, &chunks->fast_path, error);
}

/* It lets go of the lock meanwhile. */
static void prepare(struct chunk_queue *chunks, struct input_chunk *chunk) {
    pthread_mutex_unlock(&chunks->lock);
    chunk->failed =
        !chunks->below->redeem(chunks->below, &chunk->claim, &chunk->lender.records.originals, &chunk->error) ||
        !parse(chunks, chunk, &chunk->error);
    pthread_mutex_lock(&chunks->lock);
    chunk->ready = true;
    if (chunk == chunks->queue) {
        pthread_cond_signal(&chunks->readied);
    }
}

void chunks_help(struct chunk_queue *chunks) {
    if (chunks->ahead == 0) {
        return;
    }
    pthread_mutex_lock(&chunks->lock);
    for (int helped = 0; helped < CHUNKS_A_HELP && chunks->queued < chunks->ahead; helped++) {
        stopwatch_start(&chunks->claiming);
        struct input_chunk *chunk = claim(chunks);
        stopwatch_stop(&chunks->claiming);
        if (!chunk) {
            break;
        }
        prepare(chunks, chunk);
    }
    pthread_mutex_unlock(&chunks->lock);
}

double chunks_claim_seconds(const struct chunk_queue *chunks) {
    return chunks->claiming.seconds;
}

/* The queue's first chunk, under the lock. NULL if the next bytes can only be read. */
static struct input_chunk *take_prepared(struct chunk_queue *chunks) {
    struct input_chunk *unhelped = chunks->queue || chunks->ahead == 0 ? NULL : claim(chunks);
    if (unhelped) {
        prepare(chunks, unhelped);
    }
    struct input_chunk *chunk = chunks->queue;
    if (!chunk) {
        return NULL;
    }
    while (!chunk->ready) {
        pthread_cond_wait(&chunks->readied, &chunks->lock);
    }
    chunks->queue = chunk->next;
    chunks->queue_end = --chunks->queued ? chunks->queue_end : &chunks->queue;
    return chunk;
}

/* The chunk stays empty at the end of the stream. */
static bool read_chunk(struct chunk_queue *chunks, struct input_chunk *chunk, struct error *error) {
    struct buffer *bytes = &chunk->lender.records.originals;
    size_t size = max_u64(chunks->size, STREAM_MIN_READ);
    if (!buffer_reserve(bytes, size + WINDOW_PADDING, error)) {
        return false;
    }
    ssize_t got = chunks->below->read(chunks->below, bytes->data, size, error);
    bytes->size = got > 0 ? got : 0;
    return got >= 0 && parse(chunks, chunk, error);
}

/* A read may wait long on a pipe, with the lock. But a pipe has no helpers, and no loans that wait to be settled. */
static bool advance(struct chunk_queue *chunks, struct error *error) {
    pthread_mutex_lock(&chunks->lock);
    struct input_chunk *chunk = take_prepared(chunks);
    if (!chunk && (chunk = take_spare(chunks))) {
        chunk->failed = !read_chunk(chunks, chunk, &chunk->error);
    }
    pthread_mutex_unlock(&chunks->lock);
    chunks->current = chunk;
    if (!chunk) {
        return error_memory(error);
    }
    chunk->lender.offset = chunks->offset;
    return true;
}

static ssize_t chunks_read(struct stream *stream, uint8_t *out, size_t size, struct error *error) {
    struct chunk_queue *chunks = (struct chunk_queue *)stream;
    const struct input_chunk *chunk = chunks->current;
    if (chunk && chunks->given == chunk->lender.records.originals.size && !chunk->failed) {
        lender_release(&chunks->current->lender);
        chunks->current = NULL;
        chunks->offset += chunks->given;
        chunks->given = chunks->next_run = 0;
    }
    if (!chunks->current && chunks->direct) {
        ssize_t got = chunks->below->read(chunks->below, out, size, error);
        chunks->offset += got > 0 ? got : 0;
        return got;
    }
    if (!chunks->current && !advance(chunks, error)) {
        return -1;
    }
    chunk = chunks->current;
    const struct buffer *bytes = &chunk->lender.records.originals;
    if (chunks->given == bytes->size && chunk->failed) {
        *error = chunk->error;
        return -1;
    }
    size_t next = chunks->next_run;
    while (next < chunk->runs.count && chunk->runs.items[next].from + GLIMPSE <= chunks->given) {
        next++;
    }
    size_t end = next < chunk->runs.count ? chunk->runs.items[next].from + GLIMPSE : SIZE_MAX;
    size = min_u64(size, min_u64(end, bytes->size) - chunks->given);
    memcpy(out, bytes->data + chunks->given, size);
    chunks->given += size;
    return size;
}

void chunks_note_length(struct chunk_queue *chunks, uint64_t length) {
    chunks->direct = chunks->ahead == 0 && length >= LONG_RECORD;
}

const struct tidy_run *chunks_next_run(struct chunk_queue *chunks, struct lender **lender) {
    struct input_chunk *chunk = chunks->current;
    for (; chunk && chunks->next_run < chunk->runs.count; chunks->next_run++) {
        const struct tidy_run *run = &chunk->runs.items[chunks->next_run];
        if (chunks->offset + run->to > window_offset(chunks->window)) {
            *lender = &chunk->lender;
            return run;
        }
    }
    return NULL;
}

void chunks_skip_run(struct chunk_queue *chunks) {
    size_t to = chunks->current->runs.items[chunks->next_run].to;
    chunks->given = max_u64(chunks->given, to);
    window_skip(chunks->window, chunks->offset + to, chunks->current->lender.records.originals.data + to);
}

static void chunks_close(struct stream *stream) {
    struct chunk_queue *chunks = (struct chunk_queue *)stream;
    while (chunks->made_last) {
        struct input_chunk *chunk = chunks->made_last;
        chunks->made_last = chunk->made_before;
        record_batch_free(&chunk->lender.records);
        free(chunk->runs.items);
        free(chunk);
    }
    chunks->below->close(chunks->below);
    pthread_cond_destroy(&chunks->readied);
    pthread_mutex_destroy(&chunks->lock);
    free(chunks);
}

struct chunk_queue *chunks_new(struct stream_window *window, const struct chunk_options *options, struct error *error) {
    struct chunk_queue *chunks = malloc(sizeof *chunks);
    if (!chunks) {
        error_out_of_memory(error);
        return NULL;
    }
    size_t usual_size = options->helpers ? SHARED_CHUNK_SIZE : CHUNK_SIZE;
    *chunks = (struct chunk_queue){
        .stream = {.read = chunks_read, .close = chunks_close},
        .size = options->size ? options->size : usual_size,
        .ahead = options->helpers ? min_u64(LEAST_CHUNKS_AHEAD + options->helpers / 2, MOST_CHUNKS_AHEAD) : 0,
        .parses = options->fast_path != NULL,
        .fast_path = options->fast_path ? *options->fast_path : (struct fast_path_options){0},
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

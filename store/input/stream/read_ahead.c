/* A ring of blocks that one thread fills from the stream below while the caller empties it. */
#include "core/base/minmax.h"
#include "store/input/stream/stream.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_SIZE = 256 << 10,
    BLOCKS = 16,
    /* A small file is done sooner than a thread and its ring are made. */
    BYTES_BEFORE_THREAD = 512 << 10,
};

struct read_ahead {
    struct stream stream;
    struct stream *below;
    uint64_t read_directly;
    /* NULL until the thread runs. */
    uint8_t *ring;
    pthread_t thread;
    /* The caller's place in block `emptied`. */
    size_t offset;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    /* What the read into each block returned. One that is not positive is the last, and stays in the ring. */
    ssize_t sizes[BLOCKS];
    struct error error;
    uint64_t filled;
    uint64_t emptied;
    bool closing;
};

static uint8_t *block_at(const struct read_ahead *ahead, uint64_t number) {
    return ahead->ring + number % BLOCKS * BLOCK_SIZE;
}

static bool wait_for_room(struct read_ahead *ahead) {
    pthread_mutex_lock(&ahead->lock);
    while (!ahead->closing && ahead->filled - ahead->emptied == BLOCKS) {
        pthread_cond_wait(&ahead->changed, &ahead->lock);
    }
    bool open = !ahead->closing;
    pthread_mutex_unlock(&ahead->lock);
    return open;
}

static void count_block(struct read_ahead *ahead, uint64_t *counter) {
    pthread_mutex_lock(&ahead->lock);
    ++*counter;
    pthread_cond_signal(&ahead->changed);
    pthread_mutex_unlock(&ahead->lock);
}

static void *fill_ring(void *argument) {
    struct read_ahead *ahead = argument;
    for (ssize_t got = 1; got > 0 && wait_for_room(ahead);) {
        got = ahead->below->read(ahead->below, block_at(ahead, ahead->filled), BLOCK_SIZE, &ahead->error);
        ahead->sizes[ahead->filled % BLOCKS] = got;
        count_block(ahead, &ahead->filled);
    }
    return NULL;
}

/* Without a thread the stream is only slower, so failure is no error. Signals are left to the program's own threads. */
static void try_to_start(struct read_ahead *ahead) {
    ahead->ring = malloc((size_t)BLOCKS * BLOCK_SIZE);
    if (!ahead->ring) {
        return;
    }
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (pthread_create(&ahead->thread, NULL, fill_ring, ahead) != 0) {
        free(ahead->ring);
        ahead->ring = NULL;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static ssize_t read_ring(struct read_ahead *ahead, uint8_t *out, size_t size, struct error *error) {
    pthread_mutex_lock(&ahead->lock);
    while (ahead->filled == ahead->emptied) {
        pthread_cond_wait(&ahead->changed, &ahead->lock);
    }
    pthread_mutex_unlock(&ahead->lock);
    ssize_t held = ahead->sizes[ahead->emptied % BLOCKS];
    if (held <= 0) {
        if (held < 0) {
            *error = ahead->error;
        }
        return held;
    }
    size = min_u64(size, held - ahead->offset);
    memcpy(out, block_at(ahead, ahead->emptied) + ahead->offset, size);
    ahead->offset += size;
    if (ahead->offset == (size_t)held) {
        ahead->offset = 0;
        count_block(ahead, &ahead->emptied);
    }
    return size;
}

static ssize_t ahead_read(struct stream *stream, uint8_t *out, size_t size, struct error *error) {
    struct read_ahead *ahead = (struct read_ahead *)stream;
    if (ahead->read_directly >= BYTES_BEFORE_THREAD) {
        ahead->read_directly = 0;
        try_to_start(ahead);
    }
    if (ahead->ring) {
        return read_ring(ahead, out, size, error);
    }
    ssize_t got = ahead->below->read(ahead->below, out, size, error);
    ahead->read_directly += got > 0 ? got : 0;
    return got;
}

/* Those who claim bytes share the work better than one thread would, so each claim puts it off. */
static bool ahead_claim(struct stream *stream, size_t size, struct stream_claim *claim) {
    struct read_ahead *ahead = (struct read_ahead *)stream;
    bool claimed = !ahead->ring && ahead->below->claim(ahead->below, size, claim);
    ahead->read_directly = claimed ? 0 : ahead->read_directly;
    return claimed;
}

static bool ahead_redeem(const struct stream *stream, const struct stream_claim *claim, struct buffer *out,
                         struct error *error) {
    const struct stream *below = ((const struct read_ahead *)stream)->below;
    return below->redeem(below, claim, out, error);
}

static void ahead_close(struct stream *stream) {
    struct read_ahead *ahead = (struct read_ahead *)stream;
    if (ahead->ring) {
        pthread_mutex_lock(&ahead->lock);
        ahead->closing = true;
        pthread_cond_signal(&ahead->changed);
        pthread_mutex_unlock(&ahead->lock);
        pthread_join(ahead->thread, NULL);
        free(ahead->ring);
    }
    ahead->below->close(ahead->below);
    pthread_cond_destroy(&ahead->changed);
    pthread_mutex_destroy(&ahead->lock);
    free(ahead);
}

struct stream *stream_ahead(struct stream *below, struct error *error) {
    struct read_ahead *ahead = malloc(sizeof *ahead);
    if (!ahead) {
        error_out_of_memory(error);
        return NULL;
    }
    *ahead = (struct read_ahead){
        .stream = {ahead_read, ahead_close, below->claim ? ahead_claim : NULL, ahead_redeem},
        .below = below,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
    };
    return &ahead->stream;
}

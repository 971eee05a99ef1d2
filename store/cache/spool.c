#include "store/cache/spool.h"

#include "core/base/minmax.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK_SIZE = 256 << 10
};

struct spool {
    atomic_uint references;
    struct cache_entry *entry;
    pthread_mutex_t lock;
    size_t chunks;
    /** What follows the entry's chunks. It becomes the next chunk's start. */
    struct buffer tail;
};

struct spool *spool_new(struct cache *cache, struct error *error) {
    struct spool *spool = malloc(sizeof *spool);
    if (!spool) {
        error_out_of_memory(error);
        return NULL;
    }
    *spool = (struct spool){.references = 1, .entry = cache_entry_new(cache, CACHE_ORIGINAL, error)};
    if (!spool->entry) {
        free(spool);
        return NULL;
    }
    pthread_mutex_init(&spool->lock, NULL);
    return spool;
}

struct spool *spool_ref(struct spool *spool) {
    spool->references++;
    return spool;
}

void spool_unref(struct spool *spool) {
    if (spool && --spool->references == 0) {
        cache_entry_free(spool->entry);
        pthread_mutex_destroy(&spool->lock);
        buffer_free(&spool->tail);
        free(spool);
    }
}

struct cache_entry *spool_entry(const struct spool *spool) {
    return spool->entry;
}

static bool store_tail(struct spool *spool, struct error *error) {
    struct buffer chunk = {0};
    bool stored = cache_compress(spool->tail.data, spool->tail.size, &chunk, error) &&
                  cache_add(spool->entry, &chunk, NULL, error);
    buffer_free(&chunk);
    if (stored) {
        spool->chunks++;
        spool->tail.size = 0;
    }
    return stored;
}

static bool extend_tail(struct buffer *tail, const uint8_t *bytes, size_t size, struct error *error) {
    if (bytes) {
        return buffer_append(tail, bytes, size, error);
    }
    if (!buffer_reserve(tail, size, error)) {
        return false;
    }
    memset(tail->data + tail->size, 0, size);
    tail->size += size;
    return true;
}

bool spool_append(struct spool *spool, const void *bytes, uint64_t size, struct error *error) {
    bool fine = true;
    for (uint64_t done = 0; fine && done < size;) {
        pthread_mutex_lock(&spool->lock);
        size_t count = min_u64(size - done, CHUNK_SIZE - spool->tail.size);
        fine = extend_tail(&spool->tail, bytes ? (const uint8_t *)bytes + done : NULL, count, error) &&
               (spool->tail.size < CHUNK_SIZE || store_tail(spool, error));
        pthread_mutex_unlock(&spool->lock);
        done += count;
    }
    return fine;
}

bool spool_flush(struct spool *spool, struct error *error) {
    pthread_mutex_lock(&spool->lock);
    bool stored = spool->tail.size == 0 || store_tail(spool, error);
    if (stored) {
        buffer_free(&spool->tail);
    }
    pthread_mutex_unlock(&spool->lock);
    return stored;
}

/** A reader that reaches the tail finds all that it still wants there, and so never comes back for more. */
static bool next_chunk(struct spool_reader *reader, struct error *error) {
    struct spool *spool = reader->spool;
    reader->chunk.size = 0;
    reader->chunk_used = 0;
    pthread_mutex_lock(&spool->lock);
    bool in_tail = reader->next_chunk == spool->chunks;
    bool copied = in_tail && buffer_append(&reader->chunk, spool->tail.data, reader->left, error);
    pthread_mutex_unlock(&spool->lock);
    return in_tail ? copied : cache_get(spool->entry, reader->next_chunk++, &reader->chunk, error);
}

ssize_t spool_read(struct spool_reader *reader, void *out, size_t size, struct error *error) {
    if (reader->left == 0) {
        return 0;
    }
    if (reader->chunk_used == reader->chunk.size && !next_chunk(reader, error)) {
        return -1;
    }
    size_t count = min_u64(min_u64(size, reader->left), reader->chunk.size - reader->chunk_used);
    memcpy(out, reader->chunk.data + reader->chunk_used, count);
    reader->chunk_used += count;
    reader->left -= count;
    return (ssize_t)count;
}

void spool_reader_free(struct spool_reader *reader) {
    buffer_free(&reader->chunk);
}

bool spool_append_spool(struct spool *spool, struct spool *from, uint64_t size, struct error *error) {
    struct spool_reader reader = {.spool = from, .left = size};
    bool fine = true;
    while (fine && reader.left > 0) {
        fine = next_chunk(&reader, error);
        size_t count = min_u64(reader.left, reader.chunk.size);
        fine = fine && spool_append(spool, reader.chunk.data, count, error);
        reader.left -= count;
    }
    spool_reader_free(&reader);
    return fine;
}

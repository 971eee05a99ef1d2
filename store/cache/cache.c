/*
 * A chunk stays where it was first put. Large entries may fill three quarters of the memory and then go to disk, which
 * keeps the last quarter for small ones: a shell's one-line query neither touches the disk nor is dropped for the sake
 * of someone's read set.
 *
 * An entry's lock guards its chunks while it is pinned. The cache's lock guards the totals, the queues, the pins, and
 * all of an entry that is not pinned. Take the entry's first.
 */
#include "store/cache/cache.h"

#include "core/base/minmax.h"
#include "store/system/files.h"
#include "store/system/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/statvfs.h>
#include <unistd.h>
#include <zstd.h>

enum {
    /** The fastest level that has entropy coding, without which DNA hardly shrinks. */
    LEVEL = 1,
    /** DNA is full of short repeats that are chance. Missing them halves the time, and the output is no larger. */
    LEAST_MATCH = 7,
    HASH_BITS = 8,
    /** Setting up zstd costs more than a shorter chunk is worth. */
    LEAST_TO_COMPRESS = 512,
    /** What a chunk in memory costs beyond its bytes. */
    CHUNK_OVERHEAD = 64,
    SMALL_ENTRY = 8 << 10,
    DISK_BLOCK = 4096,
    FILE_NAME_SIZE = 24,
};

/** A chunk's first byte. */
enum {
    CHUNK_PLAIN,
    CHUNK_ZSTD,
};

/** Where entries that are not pinned wait, least recently used first. They are dropped in this order. */
enum queue_id {
    QUEUE_DERIVED,
    QUEUE_ORIGINAL,
    QUEUE_SMALL_DERIVED,
    QUEUE_SMALL_ORIGINAL,
    QUEUE_COUNT,
};

struct cache_chunk {
    /** NULL if it is in the entry's file, at `offset`. */
    uint8_t *bytes;
    uint64_t offset;
    size_t size;
};

struct cache_entry {
    struct cache *cache;
    enum cache_worth worth;
    uint64_t number;
    unsigned pins;
    bool dropped;
    TAILQ_ENTRY(cache_entry) link;

    pthread_mutex_t lock;
    struct cache_chunk *chunks;
    size_t count;
    size_t capacity;
    uint64_t memory;
    uint64_t file_size;
};

struct cache {
    int directory;
    uint64_t memory_limit;
    uint64_t disk_limit;

    pthread_mutex_t lock;
    uint64_t memory;
    uint64_t disk;
    uint64_t entries_made;
    struct cache_queue {
        TAILQ_HEAD(, cache_entry) entries;
        uint64_t memory;
        uint64_t disk;
    } queues[QUEUE_COUNT];
};

static uint64_t whole_blocks(uint64_t size) {
    return (size + DISK_BLOCK - 1) / DISK_BLOCK * DISK_BLOCK;
}

static const char *file_name(const struct cache_entry *entry, char name[FILE_NAME_SIZE]) {
    snprintf(name, FILE_NAME_SIZE, "%" PRIu64, entry->number);
    return name;
}

static bool is_small(const struct cache_entry *entry, size_t extra) {
    return entry->memory + entry->file_size + extra <= SMALL_ENTRY;
}

static struct cache_queue *queue_of(const struct cache_entry *entry) {
    return &entry->cache->queues[(is_small(entry, 0) ? QUEUE_SMALL_DERIVED : QUEUE_DERIVED) + entry->worth];
}

static void enqueue(struct cache_entry *entry) {
    struct cache_queue *queue = queue_of(entry);
    TAILQ_INSERT_TAIL(&queue->entries, entry, link);
    queue->memory += entry->memory;
    queue->disk += whole_blocks(entry->file_size);
}

static void dequeue(struct cache_entry *entry) {
    struct cache_queue *queue = queue_of(entry);
    TAILQ_REMOVE(&queue->entries, entry, link);
    queue->memory -= entry->memory;
    queue->disk -= whole_blocks(entry->file_size);
}

static void drop(struct cache_entry *entry) {
    struct cache *cache = entry->cache;
    if (entry->pins == 0) {
        dequeue(entry);
    }
    for (size_t i = 0; i < entry->count; i++) {
        free(entry->chunks[i].bytes);
    }
    free(entry->chunks);
    entry->chunks = NULL;
    entry->count = 0;
    if (entry->file_size) {
        char name[FILE_NAME_SIZE];
        unlinkat(cache->directory, file_name(entry, name), 0);
    }
    cache->memory -= entry->memory;
    cache->disk -= whole_blocks(entry->file_size);
    entry->dropped = true;
}

/** Small entries make way for a large one only once they hold more than their quarter of the memory. */
static bool drop_one(struct cache *cache, bool for_small) {
    uint64_t small = cache->queues[QUEUE_SMALL_DERIVED].memory + cache->queues[QUEUE_SMALL_ORIGINAL].memory;
    int end = for_small || small > cache->memory_limit / 4 ? QUEUE_COUNT : QUEUE_SMALL_DERIVED;
    for (int id = 0; id < end; id++) {
        struct cache_entry *oldest = TAILQ_FIRST(&cache->queues[id].entries);
        if (oldest) {
            drop(oldest);
            return true;
        }
    }
    return false;
}

struct cache *cache_new(int directory, uint64_t memory_limit, uint64_t disk_limit, struct error *error) {
    struct cache *cache = malloc(sizeof *cache);
    if (!cache) {
        error_out_of_memory(error);
        return NULL;
    }
    *cache = (struct cache){.directory = directory, .memory_limit = memory_limit, .disk_limit = disk_limit};
    pthread_mutex_init(&cache->lock, NULL);
    for (int id = 0; id < QUEUE_COUNT; id++) {
        TAILQ_INIT(&cache->queues[id].entries);
    }
    return cache;
}

void cache_free(struct cache *cache) {
    if (cache) {
        pthread_mutex_destroy(&cache->lock);
        free(cache);
    }
}

uint64_t cache_room(struct cache *cache) {
    struct statvfs disk;
    uint64_t available = fstatvfs(cache->directory, &disk) == 0 ? (uint64_t)disk.f_bavail * disk.f_frsize : 0;
    pthread_mutex_lock(&cache->lock);
    uint64_t room = cache->memory_limit - cache->memory + min_u64(cache->disk_limit - cache->disk, available);
    for (int id = 0; id < QUEUE_COUNT; id++) {
        room += cache->queues[id].memory + cache->queues[id].disk;
    }
    pthread_mutex_unlock(&cache->lock);
    return room;
}

bool cache_shed(struct cache *cache) {
    pthread_mutex_lock(&cache->lock);
    struct cache_entry *entry = TAILQ_FIRST(&cache->queues[QUEUE_DERIVED].entries);
    while (entry && entry->file_size == 0) {
        entry = TAILQ_NEXT(entry, link);
    }
    if (entry) {
        drop(entry);
    }
    pthread_mutex_unlock(&cache->lock);
    return entry != NULL;
}

struct cache_entry *cache_entry_new(struct cache *cache, enum cache_worth worth, struct error *error) {
    struct cache_entry *entry = malloc(sizeof *entry);
    if (!entry) {
        error_out_of_memory(error);
        return NULL;
    }
    pthread_mutex_lock(&cache->lock);
    *entry = (struct cache_entry){.cache = cache, .worth = worth, .number = cache->entries_made++, .pins = 1};
    pthread_mutex_unlock(&cache->lock);
    pthread_mutex_init(&entry->lock, NULL);
    return entry;
}

void cache_entry_free(struct cache_entry *entry) {
    if (!entry) {
        return;
    }
    pthread_mutex_lock(&entry->cache->lock);
    if (!entry->dropped) {
        drop(entry);
    }
    pthread_mutex_unlock(&entry->cache->lock);
    pthread_mutex_destroy(&entry->lock);
    free(entry);
}

bool cache_pin(struct cache_entry *entry) {
    pthread_mutex_lock(&entry->cache->lock);
    bool kept = !entry->dropped;
    if (kept && entry->pins++ == 0) {
        dequeue(entry);
    }
    pthread_mutex_unlock(&entry->cache->lock);
    return kept;
}

void cache_unpin(struct cache_entry *entry) {
    pthread_mutex_lock(&entry->cache->lock);
    if (--entry->pins == 0) {
        enqueue(entry);
    }
    pthread_mutex_unlock(&entry->cache->lock);
}

bool cache_dropped(struct cache_entry *entry) {
    pthread_mutex_lock(&entry->cache->lock);
    bool dropped = entry->dropped;
    pthread_mutex_unlock(&entry->cache->lock);
    return dropped;
}

bool cache_compress(const void *bytes, size_t size, struct buffer *chunk, struct error *error) {
    uint8_t form = size < LEAST_TO_COMPRESS ? CHUNK_PLAIN : CHUNK_ZSTD;
    chunk->size = 0;
    if (!buffer_append(chunk, &form, 1, error)) {
        return false;
    }
    if (form == CHUNK_PLAIN) {
        return buffer_append(chunk, bytes, size, error);
    }
    size_t bound = ZSTD_compressBound(size);
    if (!buffer_reserve(chunk, bound, error)) {
        return false;
    }
    ZSTD_CCtx *context = ZSTD_createCCtx();
    if (!context) {
        return error_memory(error);
    }
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, LEVEL);
    ZSTD_CCtx_setParameter(context, ZSTD_c_minMatch, LEAST_MATCH);
    ZSTD_CCtx_setParameter(context, ZSTD_c_hashLog, HASH_BITS);
    size_t packed = ZSTD_compress2(context, chunk->data + 1, bound, bytes, size);
    ZSTD_freeCCtx(context);
    if (ZSTD_isError(packed)) {
        return error_set(error, ENOMEM, "cannot compress: %s", ZSTD_getErrorName(packed));
    }
    chunk->size += packed;
    return true;
}

enum chunk_place {
    PLACE_NONE,
    PLACE_MEMORY,
    PLACE_DISK,
};

/** Charge the cache for a chunk, dropping other entries if need be. */
static enum chunk_place reserve(const struct cache_entry *entry, uint64_t memory, uint64_t disk, bool disk_works) {
    struct cache *cache = entry->cache;
    bool small = is_small(entry, memory);
    uint64_t share = small ? cache->memory_limit : cache->memory_limit - cache->memory_limit / 4;
    enum chunk_place place = PLACE_NONE;
    pthread_mutex_lock(&cache->lock);
    do {
        if (cache->memory + memory > share && disk_works && cache->disk + disk <= cache->disk_limit) {
            cache->disk += disk;
            place = PLACE_DISK;
        } else if (cache->memory + memory <= cache->memory_limit) {
            cache->memory += memory;
            place = PLACE_MEMORY;
        }
    } while (place == PLACE_NONE && drop_one(cache, small));
    pthread_mutex_unlock(&cache->lock);
    return place;
}

static void refund(struct cache *cache, uint64_t memory, uint64_t disk) {
    pthread_mutex_lock(&cache->lock);
    cache->memory -= memory;
    cache->disk -= disk;
    pthread_mutex_unlock(&cache->lock);
}

/** Returns 0 or an errno. The file is opened anew each time, so that descriptors do not grow with the entries. */
static int spill(const struct cache_entry *entry, const struct buffer *chunk) {
    char name[FILE_NAME_SIZE];
    int file = openat(entry->cache->directory, file_name(entry, name), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0) {
        return errno;
    }
    int code = write_fully_at(file, chunk->data, chunk->size, entry->file_size) ? 0 : errno;
    if (close(file) != 0 && code == 0) {
        code = errno;
    }
    if (code && entry->file_size == 0) {
        unlinkat(entry->cache->directory, name, 0);
    }
    return code;
}

static bool no_room(const struct cache *cache, int disk_error, struct error *error) {
    if (disk_error) {
        return error_set(error, disk_error == EDQUOT ? ENOSPC : disk_error,
                         "the cache is full and cannot spill to the state directory: %s", strerror(disk_error));
    }
    char memory[SIZE_TEXT_SIZE];
    char disk[SIZE_TEXT_SIZE];
    return error_set(error, ENOSPC, "no space left in the cache (cache=%s, spill=%s)",
                     format_size(cache->memory_limit, memory), format_size(cache->disk_limit, disk));
}

static bool store_chunk(struct cache_entry *entry, const struct buffer *bytes, struct cache_chunk *chunk,
                        struct error *error) {
    uint64_t memory = bytes->size + CHUNK_OVERHEAD;
    uint64_t disk = whole_blocks(entry->file_size + bytes->size) - whole_blocks(entry->file_size);
    *chunk = (struct cache_chunk){.offset = entry->file_size, .size = bytes->size};
    int disk_error = 0;
    enum chunk_place place;
    while ((place = reserve(entry, memory, disk, disk_error == 0)) == PLACE_DISK) {
        int code = spill(entry, bytes);
        if (code == 0) {
            entry->file_size += bytes->size;
            return true;
        }
        refund(entry->cache, 0, disk);
        bool full = code == ENOSPC || code == EDQUOT;
        disk_error = full && cache_shed(entry->cache) ? 0 : code;
    }
    if (place == PLACE_NONE) {
        return no_room(entry->cache, disk_error, error);
    }
    chunk->bytes = malloc(bytes->size);
    if (!chunk->bytes) {
        refund(entry->cache, memory, 0);
        return error_memory(error);
    }
    memcpy(chunk->bytes, bytes->data, bytes->size);
    entry->memory += memory;
    return true;
}

bool cache_add(struct cache_entry *entry, const struct buffer *chunk, size_t *number, struct error *error) {
    pthread_mutex_lock(&entry->lock);
    if (number) {
        *number = entry->count;
    }
    bool stored = array_reserve(entry->chunks, entry->capacity, entry->count + 1, error) &&
                  store_chunk(entry, chunk, &entry->chunks[entry->count], error);
    entry->count += stored;
    pthread_mutex_unlock(&entry->lock);
    return stored;
}

static bool decompress(const uint8_t *chunk, size_t size, struct buffer *out, struct error *error) {
    out->size = 0;
    if (chunk[0] == CHUNK_PLAIN) {
        return buffer_append(out, chunk + 1, size - 1, error);
    }
    unsigned long long expected = ZSTD_getFrameContentSize(chunk + 1, size - 1);
    if (expected >= ZSTD_CONTENTSIZE_ERROR) {
        return error_set(error, EIO, "the cache's file is damaged");
    }
    if (!buffer_reserve(out, expected, error)) {
        return false;
    }
    size_t got = ZSTD_decompress(out->data, expected, chunk + 1, size - 1);
    if (ZSTD_isError(got)) {
        return error_set(error, EIO, "cannot decompress from the cache: %s", ZSTD_getErrorName(got));
    }
    out->size = got;
    return true;
}

static bool read_spilled(const struct cache_entry *entry, const struct cache_chunk *chunk, struct error *error) {
    char name[FILE_NAME_SIZE];
    int file = openat(entry->cache->directory, file_name(entry, name), O_RDONLY | O_CLOEXEC);
    ssize_t got = file < 0 ? -1 : read_fully_at(file, chunk->bytes, chunk->size, chunk->offset);
    bool whole = got == (ssize_t)chunk->size || error_set(error, EIO, "cannot read the cache's file: %s",
                                                          got < 0 ? strerror(errno) : "it is cut short");
    if (file >= 0) {
        close(file);
    }
    return whole;
}

bool cache_get(struct cache_entry *entry, size_t number, struct buffer *out, struct error *error) {
    pthread_mutex_lock(&entry->lock);
    struct cache_chunk chunk = entry->chunks[number];
    pthread_mutex_unlock(&entry->lock);
    if (chunk.bytes) {
        return decompress(chunk.bytes, chunk.size, out, error);
    }
    chunk.bytes = calloc(chunk.size, 1);
    if (!chunk.bytes) {
        return error_memory(error);
    }
    bool got = read_spilled(entry, &chunk, error) && decompress(chunk.bytes, chunk.size, out, error);
    free(chunk.bytes);
    return got;
}

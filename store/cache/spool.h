/*
 * A stream of bytes in the cache that only grows, so that any prefix of it is a snapshot. One thread at a time may
 * append, while any number read.
 */
#pragma once

#include "store/cache/cache.h"

#include <sys/types.h>

struct spool;

/** The spool starts with one reference, and its entry pinned once. */
struct spool *spool_new(struct cache *cache, struct error *error);

struct spool *spool_ref(struct spool *spool);

/** Takes NULL. */
void spool_unref(struct spool *spool);

/** The entry, which must be pinned while the spool is read or appended to. */
struct cache_entry *spool_entry(const struct spool *spool);

/** NULL stands for zeros. A failure may leave some of the bytes appended. */
bool spool_append(struct spool *spool, const void *bytes, uint64_t size, struct error *error);

/** Append the first `size` bytes of another spool. */
bool spool_append_spool(struct spool *spool, struct spool *from, uint64_t size, struct error *error);

/** Hand the cache the last bytes appended, of which up to 256 KB wait outside its bounds for more. */
bool spool_flush(struct spool *spool, struct error *error);

/** Reads a prefix, from the start. Set the first two members and zero the rest. */
struct spool_reader {
    struct spool *spool;
    /** At most the bytes appended so far. */
    uint64_t left;
    size_t next_chunk;
    struct buffer chunk;
    size_t chunk_used;
};

/** Returns the bytes copied: 0 at the end, or -1 on failure. */
ssize_t spool_read(struct spool_reader *reader, void *out, size_t size, struct error *error);

void spool_reader_free(struct spool_reader *reader);

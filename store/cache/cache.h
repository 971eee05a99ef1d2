/*
 * A bounded store of zstd-compressed chunks, in memory and then on disk. An entry is a list of chunks that only grows.
 * To make room the cache drops whole entries that nobody has pinned. It tells no one: the owner finds out when it next
 * tries to pin. Everything here is thread-safe.
 */
#pragma once

#include "core/base/buffer.h"

struct cache;
struct cache_entry;

/** `directory`, which must stay open, takes a file for each entry that spills, named by a number. */
struct cache *cache_new(int directory, uint64_t memory_limit, uint64_t disk_limit, struct error *error);

/** All entries must have been freed. Takes NULL. */
void cache_free(struct cache *cache);

/** About how many bytes would fit if every entry that is not pinned were dropped. */
uint64_t cache_room(struct cache *cache);

/** Drop an entry that has spilled and can be computed again, to free its disk space. False if there is none. */
bool cache_shed(struct cache *cache);

enum cache_worth {
    /** It can be computed again, so it goes first. */
    CACHE_DERIVED,
    CACHE_ORIGINAL,
};

/** The entry starts empty, and pinned once. */
struct cache_entry *cache_entry_new(struct cache *cache, enum cache_worth worth, struct error *error);

/** Takes NULL. */
void cache_entry_free(struct cache_entry *entry);

/** Keep the entry until the matching cache_unpin. False if it has been dropped. */
bool cache_pin(struct cache_entry *entry);

void cache_unpin(struct cache_entry *entry);

bool cache_dropped(struct cache_entry *entry);

/** Replace `chunk` by the form of these bytes that cache_add takes. It is apart so that many threads can share it. */
bool cache_compress(const void *bytes, size_t size, struct buffer *chunk, struct error *error);

/** Append a chunk to a pinned entry. `number`, which may be NULL, gets its place. What cannot fit is ENOSPC. */
bool cache_add(struct cache_entry *entry, const struct buffer *chunk, size_t *number, struct error *error);

/** Replace `out` by the bytes of a pinned entry's chunk. */
bool cache_get(struct cache_entry *entry, size_t number, struct buffer *out, struct error *error);

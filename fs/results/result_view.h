/*
 * A view of a result. If it is printed block by block, its bytes are never stored: counting them leaves a checkpoint
 * for each block, and a read prints the blocks that it covers. If it is made in a pass, they are chunks of the result's
 * entry.
 */
#pragma once

#include "fs/indexes/index_version.h"
#include "store/views/view.h"

struct view_checkpoint {
    uint64_t offset;
    union {
        struct view_state state;
        size_t chunk;
    };
};

/** It belongs to its result. Once `counting` is done it is constant, and needs no lock. */
struct result_view {
    struct result_view *next;
    enum view_id id;
    struct view_options options;
    struct task counting;
    /** While it is being counted. */
    struct index_version *index_version;
    /** The result's. */
    struct cache_entry *entry;
    uint64_t size;
    /** One for each block, or chunk. */
    struct view_checkpoint *checkpoints;
    size_t count;
    size_t capacity;
};

/** Empty it, to be counted on its result's pinned entry. */
void result_view_begin(struct result_view *counted, struct cache_entry *entry);

/** The work of `counting`: go through the entry's blocks. Call it without the lock. */
bool result_view_make(struct result_view *counted, const struct view *view, size_t blocks, struct error *error);

/** For whoever is counting: the next block starts in this state, and prints so many bytes. It needs no lock. */
bool result_view_add_block(struct result_view *counted, const struct view_state *state, uint64_t size,
                           struct error *error);

/** For whoever is making a view in a pass: a view_write whose context is the view. It needs no lock. */
bool result_view_store(void *context, const uint8_t *bytes, size_t size, struct error *error);

/** Free a result's list. */
void result_views_free(struct result_view *first);

/** Memory to unpack blocks in. Zeroed, it is empty. */
struct unpacked_block {
    struct buffer packed;
    struct block_storage storage;
};

/** Set unpacked->storage.block to a block of a pinned entry. It needs no lock. */
bool unpacked_block_load(struct unpacked_block *unpacked, struct cache_entry *entry, size_t block, struct error *error);

void unpacked_block_free(struct unpacked_block *unpacked);

/*
 * A view of a result. If it is printed block by block, its bytes are never stored: counting them leaves a checkpoint
 * for each block, and a read prints the blocks that it covers. If it is made in a pass, they are chunks of the result's
 * entry.
 */
#pragma once

#include "fs/results/result.h"
#include "store/views/view.h"

struct checkpoint {
    uint64_t offset;
    union {
        struct view_state state;
        size_t chunk;
    };
};

/** It belongs to its result. Once `counting` is done it is constant, and needs no lock. */
struct rendering {
    struct rendering *next;
    struct result *result;
    enum view_id view;
    struct view_options options;
    struct task counting;
    /** While it is being counted. */
    struct index_version *index_version;
    uint64_t size;
    /** One for each block, or chunk. */
    struct checkpoint *checkpoints;
    size_t count;
    size_t capacity;
};

/** Find or add a view of a result. NULL for want of memory. */
struct rendering *rendering_of(struct result *result, enum view_id view, const struct view_options *options);

/** Count it, unless that is done. The result must be finished and pinned, and come from `index_version`. Unlocks. */
int rendering_count(struct rendering *rendering, struct index_version *index_version, const struct call *call);

/** For whoever is counting: the next block starts in this state, and prints so many bytes. It needs no lock. */
bool rendering_add_block(struct rendering *rendering, const struct view_state *state, uint64_t size,
                         struct error *error);

/** For whoever is making a view in a pass: a view_write whose context is the rendering. It needs no lock. */
bool rendering_store(void *context, const uint8_t *bytes, size_t size, struct error *error);

/** Free a result's list. */
void renderings_free(struct rendering *first);

/** The view as store/views knows it. */
struct view rendering_view(const struct rendering *rendering, const struct index_version *index_version);

/** Memory to unpack blocks in. Zeroed, it is empty. */
struct unpacker {
    struct buffer packed;
    struct block_storage storage;
};

/** Set unpacker->storage.block to a block of a pinned result. It needs no lock. */
bool unpacker_load(struct unpacker *unpacker, const struct result *result, size_t block, struct error *error);

void unpacker_free(struct unpacker *unpacker);

/*
 * The result of a query is a series of blocks. Each holds all that a view needs to print its part, so blocks can be
 * stored, and printed later in any order. A block is a run of whole patterns, or else one piece of a long pattern.
 */
#pragma once

#include "core/base/buffer.h"
#include "core/base/mems.h"

enum {
    /** No block covers more letters than this, and so none has more MEMs. */
    BLOCK_MAX_LETTERS = 1 << 19
};

/** Pattern[from, to), with the MEMs that start there. It is empty only if the pattern is. */
struct piece {
    uint32_t from;
    uint32_t to;
    /** The whole pattern's. Without query_options.lengths_first, a piece that is not the last may say UINT32_MAX. */
    uint32_t length;
    /** The piece's MEMs end here in the block's, and begin where those of the piece before end. */
    uint32_t mems_end;
    /** The pattern's name is at block.names + name_from. Where it has none, this is its number. */
    uint32_t name_from;
    uint32_t name_size;
};

/** It owns nothing. */
struct block {
    const struct piece *pieces;
    /** At least 1. */
    size_t count;
    /** Starts count from the pattern's start. Positions are as index_searcher_run gives them. */
    const struct mem *mems;
    /** The pattern's last MEM that starts before the first piece, or zeros. */
    struct mem before;
    /** BLOCK_NAME_PADDING bytes may be read after each name. */
    const char *names;
    /** How many patterns come before that of the first piece. */
    uint64_t first;
    /** Whether the patterns had no headers. */
    bool bare;
};

enum {
    BLOCK_NAME_PADDING = 32
};

static inline bool piece_is_last(const struct piece *piece) {
    return piece->to == piece->length;
}

static inline size_t block_mem_count(const struct block *block) {
    return block->pieces[block->count - 1].mems_end;
}

/**
 * Append the block to `out` in about 6 bytes a MEM, laid out to compress well. Without `positions` it takes about 2,
 * and they unpack as zeros. The form is not one to keep on disk.
 */
bool block_pack(const struct block *block, bool positions, struct buffer *out, struct error *error);

/** An unpacked block and its memory, which the next one reuses. Zeroed, it is empty. */
struct block_storage {
    struct block block;
    struct piece *pieces;
    size_t pieces_capacity;
    struct mem *mems;
    size_t mems_capacity;
    struct buffer names;
};

/** Set storage->block from what block_pack gave, which is trusted. The bytes are not needed afterwards. */
bool block_unpack(const uint8_t *bytes, struct block_storage *storage, struct error *error);

void block_storage_free(struct block_storage *storage);

/*
 * BGZF is gzip in small members that tell their own sizes, so they can be found without inflating them. See section 4.1
 * of the SAM format's specification.
 */
#pragma once

#include "store/input/codec.h"

enum {
    BGZF_HEADER_SIZE = 18,
    /** The most that a block has, compressed or not. */
    BGZF_MAX_SIZE = 1 << 16,
};

/** The size of the block whose header these bytes start with, or 0 if they start with none. */
size_t bgzf_block_size(const uint8_t *bytes, size_t size);

/** What a whole block says that it inflates to. */
uint32_t bgzf_content_size(const uint8_t *block, size_t size);

/** Inflate a whole block into the room that it says it needs. CODEC_END if all is well. */
enum codec_status bgzf_inflate(const uint8_t *block, size_t size, uint8_t *out);

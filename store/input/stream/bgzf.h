/*
 * BGZF is gzip in small members that tell their own sizes, so they can be found without inflating them. See section 4.1
 * of the SAM format's specification.
 */
#pragma once

#include "store/input/stream/codec.h"
#include "store/input/stream/window.h"

enum {
    BGZF_HEADER_SIZE = 18,
    /** The most that a block has, compressed or not. */
    BGZF_MAX_SIZE = 1 << 16,
};

/** The size of the block whose header these bytes start with, or 0 if they start with none. */
size_t bgzf_block_size(const uint8_t *bytes, size_t size);

/**
 * Take the next blocks from a window on a file stream (store/input/stream/stream.h), for about `size` bytes of content,
 * reading only their ends. False if the next is empty, is the last, or has anything odd about it.
 */
bool bgzf_claim(struct stream_window *window, size_t size, struct stream_claim *claim);

/** Read and inflate those blocks, up to the first whose *status is not CODEC_END. False if they cannot be read. */
bool bgzf_redeem(const struct file_stream *file, const struct stream_claim *claim, struct buffer *out,
                 enum codec_status *status, struct error *error);

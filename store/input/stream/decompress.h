#pragma once

#include "store/input/stream/window.h"

/**
 * While the window starts with compressed data, make it a window on what that holds; *compressed tells if it did.
 * `limit` bounds the result as in window_set_limit. BGZF that ends between two blocks but has no end block
 * is no error: any thread then sets *lacks_end_block. Whether this fails or not, the window must be closed.
 */
bool window_decompress(struct stream_window *window, uint64_t limit, bool *compressed, atomic_bool *lacks_end_block,
                       struct error *error);

/** The error for a file that must have the end block. */
bool refuse_missing_end_block(struct error *error);

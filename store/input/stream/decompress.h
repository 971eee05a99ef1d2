#pragma once

#include "store/input/stream/window.h"

/**
 * While the window starts with compressed data, make it a window on what that holds; *compressed tells if it did.
 * `limit` bounds the result as in window_set_limit. Whether this fails or not, the window must be closed.
 */
bool window_decompress(struct window *window, uint64_t limit, bool *compressed, struct error *error);

/* The next bytes of a stream, in memory, to look at before they are taken. That is how a pipe's format is told. */
#pragma once

#include "store/input/stream/stream.h"

enum {
    /** So many zero bytes follow `end`, for vector loads and for a look at the next few bytes with no check. */
    WINDOW_PADDING = 64,
    /** So many of the bytes before `at` can still be read. Line ends stand in for those before the stream's start. */
    WINDOW_HISTORY = 64,
};

/** Set `stream`, which it then owns, and zero the rest. Take bytes by advancing `at`. */
struct stream_window {
    struct stream *stream;
    const uint8_t *at;
    const uint8_t *end;
    /** The stream has nothing after `end`. */
    bool ended;
    /** The stream has given an error, or is known to be of no use. */
    bool failed;
    /** The bytes that the stream has given, and the most that it may, or 0 for no limit. */
    uint64_t total;
    uint64_t limit;
    /** May be NULL. A little input can decompress to a great deal, so it is not enough that the file stream looks at
     * it. */
    const atomic_bool *cancel;
    /** May be NULL. It gains the bytes that are taken, and so far has those before `copied`. */
    struct buffer *copy;
    const uint8_t *copied;
    uint8_t *data;
    size_t capacity;
};

static inline size_t window_size(const struct stream_window *window) {
    return (uintptr_t)window->end - (uintptr_t)window->at;
}

/** How many of the stream's bytes come before `at`. */
static inline uint64_t window_offset(const struct stream_window *window) {
    return window->total - window_size(window);
}

/** The slow half of window_need. */
bool window_fill(struct stream_window *window, size_t size, struct error *error);

/** Make the window hold `size` bytes, at least 1, or all that are left. This may move them. */
static inline bool window_need(struct stream_window *window, size_t size, struct error *error) {
    return window_size(window) >= size || window_fill(window, size, error);
}

/** Bring `copy` up to `at`. */
bool window_update_copy(struct stream_window *window, struct error *error);

/**
 * Go on at a later offset, perhaps past `end`, where the stream must then go on too. The bytes between are not copied.
 * `bytes` is the same place in other memory, from which the history is taken.
 */
void window_skip(struct stream_window *window, uint64_t offset, const uint8_t *bytes);

/** Fail with EFBIG once the stream has given more than `limit` bytes in all, which may be now. */
bool window_set_limit(struct stream_window *window, uint64_t limit, struct error *error);

/** That error. */
bool window_refuse_size(uint64_t limit, struct error *error);

/** Move the window to `below`, which is part of `layer`, and make it a new window on that layer. */
void window_stack(struct stream_window *window, struct stream *layer, struct stream_window *below);

void window_close(struct stream_window *window);

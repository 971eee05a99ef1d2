#include "store/input/stream/window.h"

#include "core/base/minmax.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Large enough that system calls cost little, and small enough that the parser finds the bytes in the L2 cache. */
    READ_SIZE = 120 << 10,
    /* Enough to tell most formats by. What is read for that misses the fast path. */
    FIRST_READ_SIZE = 16 << 10,
};

bool window_refuse_size(uint64_t limit, struct error *error) {
    return error_set(error, EFBIG, "the query holds more than max_query, %" PRIu64 " bytes, once decompressed", limit);
}

static bool check_limit(const struct stream_window *window, struct error *error) {
    return !window->limit || window->total <= window->limit || window_refuse_size(window->limit, error);
}

/* Move the bytes and their history to the front, of room for `size`. */
static bool make_room(struct stream_window *window, size_t size, struct error *error) {
    size_t held = window_size(window);
    uint8_t *data = size > window->capacity ? malloc(WINDOW_HISTORY + size + WINDOW_PADDING) : window->data;
    if (!data) {
        return error_memory(error);
    }
    if (window->data) {
        memmove(data, window->at - WINDOW_HISTORY, WINDOW_HISTORY + held);
    } else {
        memset(data, '\n', WINDOW_HISTORY);
    }
    if (data != window->data) {
        free(window->data);
        window->data = data;
        window->capacity = size;
    }
    window->at = window->copied = data + WINDOW_HISTORY;
    window->end = window->at + held;
    return true;
}

void window_skip(struct stream_window *window, uint64_t offset, const uint8_t *bytes) {
    window->total = max_u64(window->total, offset);
    window->at = window->copied = window->end - (window->total - offset);
    memcpy(window->data + (window->at - window->data) - WINDOW_HISTORY, bytes - WINDOW_HISTORY, WINDOW_HISTORY);
}

bool window_update_copy(struct stream_window *window, struct error *error) {
    const uint8_t *from = window->copied;
    window->copied = window->at;
    return !window->copy || buffer_append(window->copy, from, window->at - from, error);
}

bool window_fill(struct stream_window *window, size_t size, struct error *error) {
    if (window->ended) {
        return true;
    }
    if (window->cancel && *window->cancel) {
        return error_set(error, ECANCELED, "cancelled");
    }
    size_t room = max_u64(size + STREAM_MIN_READ, window->total ? READ_SIZE : FIRST_READ_SIZE);
    if (!window_update_copy(window, error) || !make_room(window, room, error)) {
        return false;
    }
    size_t held = window_size(window);
    uint8_t *bytes = window->data + WINDOW_HISTORY;
    ssize_t got = 1;
    while (got > 0 && held < size) {
        got = window->stream->read(window->stream, bytes + held, room - held, error);
        held += got > 0 ? got : 0;
    }
    window->total += held - window_size(window);
    window->end = bytes + held;
    memset(bytes + held, 0, WINDOW_PADDING);
    window->ended = got == 0;
    window->failed = got < 0 || !check_limit(window, error);
    return !window->failed;
}

bool window_set_limit(struct stream_window *window, uint64_t limit, struct error *error) {
    window->limit = limit;
    return check_limit(window, error);
}

void window_stack(struct stream_window *window, struct stream *layer, struct stream_window *below) {
    *below = *window;
    *window = (struct stream_window){.stream = layer, .cancel = below->cancel};
}

void window_close(struct stream_window *window) {
    if (window->stream) {
        window->stream->close(window->stream);
    }
    free(window->data);
    *window = (struct stream_window){0};
}

#include "store/input/stream/window.h"

#include "core/base/minmax.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Large enough that system calls cost little, and small enough that the parser finds the bytes in the L2 cache. */
enum {
    READ_SIZE = 120 << 10
};

static bool check_limit(const struct window *window, struct error *error) {
    if (window->limit && window->total > window->limit) {
        return error_set(error, EFBIG, "the query holds more than max_query, %" PRIu64 " bytes, once decompressed",
                         window->limit);
    }
    return true;
}

/* Move the bytes to the front, of room for `size`. */
static bool make_room(struct window *window, size_t size, struct error *error) {
    size_t held = window_size(window);
    uint8_t *data = size > window->capacity ? malloc(size + WINDOW_PADDING) : window->data;
    if (!data) {
        return error_memory(error);
    }
    if (held > 0) {
        memmove(data, window->at, held);
    }
    if (data != window->data) {
        free(window->data);
        window->data = data;
        window->capacity = size;
    }
    window->at = window->copied = data;
    window->end = data + held;
    return true;
}

bool window_update_copy(struct window *window, struct error *error) {
    const uint8_t *from = window->copied;
    window->copied = window->at;
    return !window->copy || buffer_append(window->copy, from, window->at - from, error);
}

bool window_fill(struct window *window, size_t size, struct error *error) {
    if (window->ended) {
        return true;
    }
    if (window->cancel && *window->cancel) {
        return error_set(error, ECANCELED, "cancelled");
    }
    size_t room = max_u64(size + STREAM_MIN_READ, READ_SIZE);
    if (!window_update_copy(window, error) || !make_room(window, room, error)) {
        return false;
    }
    size_t held = window_size(window);
    ssize_t got = 1;
    while (got > 0 && held < size) {
        got = window->stream->read(window->stream, window->data + held, room - held, error);
        held += got > 0 ? got : 0;
    }
    window->total += held - window_size(window);
    window->end = window->data + held;
    memset(window->data + held, 0, WINDOW_PADDING);
    window->ended = got == 0;
    window->failed = got < 0 || !check_limit(window, error);
    return !window->failed;
}

bool window_set_limit(struct window *window, uint64_t limit, struct error *error) {
    window->limit = limit;
    return check_limit(window, error);
}

void window_stack(struct window *window, struct stream *layer, struct window *below) {
    *below = *window;
    *window = (struct window){.stream = layer, .cancel = below->cancel};
}

void window_close(struct window *window) {
    if (window->stream) {
        window->stream->close(window->stream);
    }
    free(window->data);
    *window = (struct window){0};
}

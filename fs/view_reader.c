#include "fs/view_reader.h"

#include "core/minmax.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    /** A block is usually printed whole, but one with long names can run to gigabytes. */
    WINDOW_SIZE = 16 << 20
};

/** The view's bytes from `offset` on. */
struct window {
    uint64_t offset;
    struct buffer bytes;
};

struct view_reader {
    const struct rendering *rendering;
    struct edition *edition;
    struct view view;

    pthread_mutex_t lock;
    struct unpacker unpacker;
    /** The newer and the older, since the kernel's reads ahead arrive a little out of order. */
    struct window windows[2];
};

struct view_reader *view_reader_new(const struct rendering *rendering, struct edition *edition) {
    struct view_reader *reader = malloc(sizeof *reader);
    if (reader) {
        *reader = (struct view_reader){
            .rendering = rendering,
            .edition = edition_ref(edition),
            .view = rendering_view(rendering, edition),
        };
        pthread_mutex_init(&reader->lock, NULL);
        cache_pin(result_ref(rendering->result)->entry);
    }
    return reader;
}

void view_reader_free(struct view_reader *reader) {
    cache_unpin(reader->rendering->result->entry);
    result_unref(reader->rendering->result);
    edition_unref(reader->edition);
    pthread_mutex_destroy(&reader->lock);
    unpacker_free(&reader->unpacker);
    buffer_free(&reader->windows[0].bytes);
    buffer_free(&reader->windows[1].bytes);
    free(reader);
}

/** The block that holds a byte: the last that starts at or before it. */
static size_t block_at(const struct rendering *rendering, uint64_t offset) {
    size_t low = 0;
    for (size_t high = rendering->result->blocks; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (rendering->checkpoints[middle].offset <= offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

struct printing {
    struct window *window;
    uint64_t wanted;
    bool stopped;
};

/** Once the window is full, stop if it has the byte that is wanted, or else start it again. */
static bool drain(void *context, struct buffer *bytes, struct error *error) {
    struct printing *printing = context;
    if (bytes->size < WINDOW_SIZE) {
        return true;
    }
    if (printing->wanted < printing->window->offset + bytes->size) {
        printing->stopped = true;
        return error_set(error, ECANCELED, "the window is full");
    }
    printing->window->offset += bytes->size;
    bytes->size = 0;
    return true;
}

static bool print_window(struct view_reader *reader, struct window *window, uint64_t offset, struct error *error) {
    const struct rendering *rendering = reader->rendering;
    if (rendering->view == VIEW_PLOT) {
        return cache_get(rendering->result->entry, rendering->plot_chunk, &window->bytes, error);
    }
    size_t block = block_at(rendering, offset);
    const struct checkpoint *checkpoint = &rendering->checkpoints[block];
    window->offset = checkpoint->offset;
    struct printing printing = {.window = window, .wanted = offset};
    struct view_output output = {.buffer = &window->bytes, .drain = drain, .context = &printing};
    return unpacker_load(&reader->unpacker, rendering->result, block, error) &&
           (view_print(&reader->view, &checkpoint->state, &reader->unpacker.storage.block, &output, error) ||
            printing.stopped);
}

static bool holds(const struct window *window, uint64_t offset) {
    return offset >= window->offset && offset - window->offset < window->bytes.size;
}

static const struct window *window_at(struct view_reader *reader, uint64_t offset, struct error *error) {
    struct window *windows = reader->windows;
    if (holds(&windows[0], offset) || holds(&windows[1], offset)) {
        return &windows[!holds(&windows[0], offset)];
    }
    struct window reused = {.bytes = windows[1].bytes};
    reused.bytes.size = 0;
    windows[1] = windows[0];
    windows[0] = reused;
    if (!print_window(reader, &windows[0], offset, error) ||
        !(holds(&windows[0], offset) || error_set(error, EIO, "a view is shorter than it was counted"))) {
        windows[0].bytes.size = 0;
        return NULL;
    }
    return &windows[0];
}

bool view_reader_read(struct view_reader *reader, uint64_t offset, size_t size, uint8_t *out, struct error *error) {
    pthread_mutex_lock(&reader->lock);
    for (const struct window *window; size > 0 && (window = window_at(reader, offset, error));) {
        size_t skip = offset - window->offset;
        size_t count = min_u64(size, window->bytes.size - skip);
        memcpy(out, window->bytes.data + skip, count);
        out += count;
        offset += count;
        size -= count;
    }
    pthread_mutex_unlock(&reader->lock);
    return size == 0;
}

#include "fs/results/view_reader.h"

#include "core/base/minmax.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    /** A block is usually printed whole, but one with long names can run to gigabytes. */
    WINDOW_SIZE = 8 << 20,
    BLOCKS_AHEAD = 2,
    /** Also the present block and the one before, since the kernel's reads arrive a little out of order. */
    WINDOWS = BLOCKS_AHEAD + 2,
    /** Reads that start this close to the end of the last one count as going straight through. */
    NEARBY = 1 << 20,
};

/** Some bytes of one block, or one chunk of a stored view. */
struct view_window {
    size_t block;
    /** When it was last wanted, or 0 if it holds nothing. */
    uint64_t used;
    /** While this is set, the members below belong to the thread that set it. */
    bool printing;
    uint64_t offset;
    struct buffer bytes;
};

struct view_reader {
    struct result *result;
    const struct result_view *counted;
    struct index_version *index_version;
    struct view view;

    pthread_mutex_t lock;
    pthread_cond_t printed;
    struct view_window windows[WINDOWS];
    uint64_t clock;
    /** Where the last read ended, and how many bytes were read on the way there. */
    uint64_t position;
    uint64_t run;
};

struct view_reader *view_reader_new(struct result *result, const struct result_view *counted,
                                    struct index_version *index_version) {
    struct view_reader *reader = malloc(sizeof *reader);
    if (reader) {
        *reader = (struct view_reader){
            .result = result,
            .counted = counted,
            .index_version = index_version_ref(index_version),
            .view = result_bind_view(result, counted, index_version),
        };
        pthread_mutex_init(&reader->lock, NULL);
        pthread_cond_init(&reader->printed, NULL);
        cache_pin(result_ref(result)->entry);
    }
    return reader;
}

void view_reader_free(struct view_reader *reader) {
    cache_unpin(reader->result->entry);
    result_unref(reader->result);
    index_version_unref(reader->index_version);
    pthread_cond_destroy(&reader->printed);
    pthread_mutex_destroy(&reader->lock);
    for (struct view_window *window = reader->windows; window < reader->windows + WINDOWS; window++) {
        buffer_free(&window->bytes);
    }
    free(reader);
}

/** The block that holds a byte: the last that starts at or before it. */
static size_t block_at(const struct result_view *counted, uint64_t offset) {
    size_t low = 0;
    for (size_t high = counted->count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (counted->checkpoints[middle].offset <= offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

struct window_fill {
    struct view_window *window;
    uint64_t wanted;
    bool stopped;
};

/** Once the window is full, stop if it has the byte that is wanted, or else start it again. */
static bool drain(void *context, struct buffer *bytes, struct error *error) {
    struct window_fill *printing = context;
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

static bool print(const struct view_reader *reader, struct view_window *window, uint64_t offset, struct error *error) {
    const struct result_view *counted = reader->counted;
    const struct view_checkpoint *checkpoint = &counted->checkpoints[window->block];
    window->offset = checkpoint->offset;
    if (view_types[counted->id].pass) {
        return cache_get(counted->entry, checkpoint->chunk, &window->bytes, error);
    }
    window->bytes.size = 0;
    struct window_fill printing = {.window = window, .wanted = offset};
    struct view_output output = {.buffer = &window->bytes, .drain = drain, .context = &printing};
    /* The block is larger than its bytes, so a view that is merely open does not keep it. */
    struct unpacked_block unpacked = {0};
    bool printed =
        unpacked_block_load(&unpacked, counted->entry, window->block, error) &&
        (view_print(&reader->view, &checkpoint->state, &unpacked.storage.block, &output, error) || printing.stopped);
    unpacked_block_free(&unpacked);
    return printed;
}

static bool holds(const struct view_window *window, uint64_t offset) {
    return offset >= window->offset && offset - window->offset < window->bytes.size;
}

/** The window that has this byte, or is printing its block; or NULL. */
static struct view_window *find(struct view_reader *reader, uint64_t offset) {
    size_t block = block_at(reader->counted, offset);
    for (struct view_window *window = reader->windows; window < reader->windows + WINDOWS; window++) {
        if (window->used && window->block == block && (window->printing || holds(window, offset))) {
            window->used = ++reader->clock;
            return window;
        }
    }
    return NULL;
}

/** NULL if all are printing. */
static struct view_window *least_used(struct view_reader *reader) {
    struct view_window *least = NULL;
    for (struct view_window *window = reader->windows; window < reader->windows + WINDOWS; window++) {
        if (!window->printing && (!least || window->used < least->used)) {
            least = window;
        }
    }
    return least;
}

/** It lets go of the reader's lock meanwhile. */
static bool fill(struct view_reader *reader, struct view_window *window, uint64_t offset, struct error *error) {
    window->block = block_at(reader->counted, offset);
    window->used = ++reader->clock;
    window->printing = true;
    pthread_mutex_unlock(&reader->lock);
    bool filled = print(reader, window, offset, error) &&
                  (holds(window, offset) || error_set(error, EIO, "a view is shorter than it was counted"));
    pthread_mutex_lock(&reader->lock);
    window->printing = false;
    window->used = filled ? window->used : 0;
    pthread_cond_broadcast(&reader->printed);
    return filled;
}

static const struct view_window *window_at(struct view_reader *reader, uint64_t offset, struct error *error) {
    for (;;) {
        struct view_window *window = find(reader, offset);
        if (window && !window->printing) {
            return window;
        }
        if (!window && (window = least_used(reader))) {
            return fill(reader, window, offset, error) ? window : NULL;
        }
        pthread_cond_wait(&reader->printed, &reader->lock);
    }
}

bool view_reader_read(struct view_reader *reader, uint64_t offset, size_t size, uint8_t *out, struct error *error) {
    pthread_mutex_lock(&reader->lock);
    bool nearby = max_u64(offset, reader->position) - min_u64(offset, reader->position) <= NEARBY;
    reader->run = (nearby ? reader->run : 0) + size;
    reader->position = offset + size;
    for (const struct view_window *window; size > 0 && (window = window_at(reader, offset, error));) {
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

void view_reader_print_ahead(struct view_reader *reader) {
    const struct result_view *counted = reader->counted;
    pthread_mutex_lock(&reader->lock);
    uint64_t offset = reader->position;
    for (int ahead = 0; ahead < BLOCKS_AHEAD && reader->run > NEARBY; ahead++) {
        size_t next = block_at(counted, offset) + 1;
        offset = next < counted->count ? counted->checkpoints[next].offset : counted->size;
        struct view_window *window = offset < counted->size && !find(reader, offset) ? least_used(reader) : NULL;
        if (window) {
            /* The read that wants these bytes will meet any failure itself. */
            struct error ignored;
            fill(reader, window, offset, &ignored);
            break;
        }
    }
    pthread_mutex_unlock(&reader->lock);
}

#include "store/query/letter_queue.h"

#include "core/base/minmax.h"
#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MEMORY_LIMIT = 8 << 20
};

static const char *directory_of(const struct letter_queue *queue) {
    const char *directory = queue->directory ? queue->directory : getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

static bool fail(const struct letter_queue *queue, struct error *error) {
    error_from_errno(error, "%s: cannot keep a long pattern in a temporary file", directory_of(queue));
    if (!queue->directory) {
        error_format(error, error->code, "%s; set TMPDIR to another directory", error->message);
    }
    return false;
}

static bool open_file(struct letter_queue *queue, struct error *error) {
    struct buffer path = {0};
    if (buffer_printf(&path, error, "%s/.msfs-pattern-XXXXXX", directory_of(queue))) {
        queue->file = mkostemp((char *)path.data, O_CLOEXEC);
        queue->has_file = queue->file >= 0 || fail(queue, error);
    }
    if (queue->has_file) {
        unlink((char *)path.data);
    }
    buffer_free(&path);
    return queue->has_file;
}

void letter_queue_clear(struct letter_queue *queue) {
    queue->memory.size = 0;
    queue->size = 0;
    queue->taken = 0;
}

bool letter_queue_put(struct letter_queue *queue, const uint8_t *letters, size_t count, struct error *error) {
    size_t done = min_u64(count, MEMORY_LIMIT - queue->memory.size);
    if (!buffer_append(&queue->memory, letters, done, error) ||
        (done < count && !queue->has_file && !open_file(queue, error))) {
        return false;
    }
    if (done < count && !write_fully_at(queue->file, letters + done, count - done, queue->size + done - MEMORY_LIMIT)) {
        return fail(queue, error);
    }
    queue->size += count;
    return true;
}

bool letter_queue_take(struct letter_queue *queue, struct buffer *out, size_t limit, struct error *error) {
    size_t count = min_u64(limit, queue->size - queue->taken);
    if (!buffer_reserve(out, count, error)) {
        return false;
    }
    uint8_t *letters = out->data + out->size;
    size_t done = 0;
    if (queue->taken < queue->memory.size) {
        done = min_u64(count, queue->memory.size - queue->taken);
        memcpy(letters, queue->memory.data + queue->taken, done);
    }
    errno = EIO;
    if (done < count && read_fully_at(queue->file, letters + done, count - done, queue->taken + done - MEMORY_LIMIT) !=
                            (ssize_t)(count - done)) {
        return fail(queue, error);
    }
    queue->taken += count;
    out->size += count;
    return true;
}

void letter_queue_free(struct letter_queue *queue) {
    if (queue->has_file) {
        close(queue->file);
    }
    buffer_free(&queue->memory);
    *queue = (struct letter_queue){0};
}

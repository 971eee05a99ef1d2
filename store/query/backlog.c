#include "store/query/backlog.h"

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

static const char *directory_of(const struct backlog *backlog) {
    const char *directory = backlog->directory ? backlog->directory : getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

static bool fail(const struct backlog *backlog, struct error *error) {
    error_from_errno(error, "%s: cannot keep a long pattern in a temporary file", directory_of(backlog));
    if (!backlog->directory) {
        error_format(error, error->code, "%s; set TMPDIR to another directory", error->message);
    }
    return false;
}

static bool open_file(struct backlog *backlog, struct error *error) {
    struct buffer path = {0};
    if (buffer_printf(&path, error, "%s/.msfs-pattern-XXXXXX", directory_of(backlog))) {
        backlog->file = mkostemp((char *)path.data, O_CLOEXEC);
        backlog->has_file = backlog->file >= 0 || fail(backlog, error);
    }
    if (backlog->has_file) {
        unlink((char *)path.data);
    }
    buffer_free(&path);
    return backlog->has_file;
}

void backlog_clear(struct backlog *backlog) {
    backlog->memory.size = 0;
    backlog->size = 0;
    backlog->taken = 0;
}

bool backlog_put(struct backlog *backlog, const uint8_t *letters, size_t count, struct error *error) {
    size_t done = min_u64(count, MEMORY_LIMIT - backlog->memory.size);
    if (!buffer_append(&backlog->memory, letters, done, error) ||
        (done < count && !backlog->has_file && !open_file(backlog, error))) {
        return false;
    }
    if (done < count &&
        !write_fully_at(backlog->file, letters + done, count - done, backlog->size + done - MEMORY_LIMIT)) {
        return fail(backlog, error);
    }
    backlog->size += count;
    return true;
}

bool backlog_take(struct backlog *backlog, struct buffer *out, size_t limit, struct error *error) {
    size_t count = min_u64(limit, backlog->size - backlog->taken);
    if (!buffer_reserve(out, count, error)) {
        return false;
    }
    uint8_t *letters = out->data + out->size;
    size_t done = 0;
    if (backlog->taken < backlog->memory.size) {
        done = min_u64(count, backlog->memory.size - backlog->taken);
        memcpy(letters, backlog->memory.data + backlog->taken, done);
    }
    errno = EIO;
    if (done < count && read_fully_at(backlog->file, letters + done, count - done,
                                      backlog->taken + done - MEMORY_LIMIT) != (ssize_t)(count - done)) {
        return fail(backlog, error);
    }
    backlog->taken += count;
    out->size += count;
    return true;
}

void backlog_free(struct backlog *backlog) {
    if (backlog->has_file) {
        close(backlog->file);
    }
    buffer_free(&backlog->memory);
    *backlog = (struct backlog){0};
}

#include "core/base/minmax.h"
#include "store/input/stream/stream.h"
#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    STOP_CHECK_MILLISECONDS = 50
};

/* 0 if a read would block. Waiting here also serves a descriptor that another program left non-blocking. */
static int wait_for_input(const struct origin *origin) {
    struct pollfd wanted = {.fd = origin->source.descriptor, .events = POLLIN};
    return origin->may_block ? poll(&wanted, 1, STOP_CHECK_MILLISECONDS) : 1;
}

static bool is_stopped(const struct origin *origin) {
    return origin->stopped || (origin->cancel && *origin->cancel);
}

static ssize_t cancelled(struct error *error) {
    error_format(error, ECANCELED, "cancelled");
    return -1;
}

static ssize_t read_descriptor(struct origin *origin, uint8_t *out, size_t size, struct error *error) {
    if (origin->must_seek && lseek(origin->source.descriptor, origin->start + origin->consumed, SEEK_SET) < 0) {
        error_from_errno(error, "cannot read");
        return -1;
    }
    origin->must_seek = false;
    while (!is_stopped(origin)) {
        if (wait_for_input(origin) == 0) {
            continue;
        }
        ssize_t got = read(origin->source.descriptor, out, size);
        if (got >= 0) {
            return got;
        }
        if (errno != EINTR && errno != EAGAIN) {
            error_from_errno(error, "cannot read");
            return -1;
        }
    }
    return cancelled(error);
}

static ssize_t read_memory(const struct origin *origin, uint8_t *out, size_t size, uint64_t offset) {
    size = min_u64(size, origin->source.size - offset);
    if (size > 0) {
        memcpy(out, (const uint8_t *)origin->source.data + offset, size);
    }
    return size;
}

static ssize_t file_stream_read(struct stream *stream, uint8_t *out, size_t size, struct error *error) {
    struct origin *origin = (struct origin *)stream;
    ssize_t got;
    if (is_stopped(origin)) {
        got = cancelled(error);
    } else if (origin->source.kind == SOURCE_MEMORY) {
        got = read_memory(origin, out, size, origin->consumed);
    } else if (origin->source.kind == SOURCE_CALLBACK) {
        got = origin->source.read(origin->source.context, out, size, error);
    } else {
        got = read_descriptor(origin, out, size, error);
    }
    if (got > 0) {
        origin->consumed += got;
    }
    return got;
}

/* Only what the file held when it was opened. Any more is left to be read. */
static bool file_stream_claim(struct stream *stream, size_t size, struct claim *claim) {
    struct origin *origin = (struct origin *)stream;
    uint64_t consumed = origin->consumed;
    if (is_stopped(origin) || consumed >= origin->total) {
        return false;
    }
    size = min_u64(size, origin->total - consumed);
    *claim = (struct claim){size, consumed, size};
    origin->must_seek = true;
    origin->consumed += claim->size;
    return true;
}

bool file_stream_read_at(const struct origin *origin, uint64_t offset, uint8_t *out, size_t size, struct error *error) {
    ssize_t got = 0;
    if (offset + size <= origin->total) {
        got = origin->source.kind == SOURCE_MEMORY
                  ? read_memory(origin, out, size, offset)
                  : read_fully_at(origin->source.descriptor, out, size, origin->start + offset);
    }
    if (got < 0) {
        return error_system(error, "cannot read");
    }
    return (size_t)got == size || error_set(error, EIO, "the file was cut short while it was being read");
}

static bool file_stream_redeem(const struct stream *stream, const struct claim *claim, struct buffer *out,
                               struct error *error) {
    if (!buffer_reserve(out, claim->size, error) ||
        !file_stream_read_at((const struct origin *)stream, claim->source_offset, out->data + out->size, claim->size,
                             error)) {
        return false;
    }
    out->size += claim->size;
    return true;
}

static void file_stream_close(struct stream *stream) {
    struct origin *origin = (struct origin *)stream;
    if (origin->owns_descriptor) {
        close(origin->source.descriptor);
    }
}

static bool inspect_descriptor(struct origin *origin, struct error *error) {
    struct stat status;
    if (fstat(origin->source.descriptor, &status) != 0) {
        return error_system(error, "cannot read");
    }
    origin->may_block = !S_ISREG(status.st_mode);
    off_t offset = S_ISREG(status.st_mode) ? lseek(origin->source.descriptor, 0, SEEK_CUR) : -1;
    if (offset >= 0 && offset < status.st_size) {
        origin->start = offset;
        origin->total = status.st_size - offset;
        origin->stream.claim = file_stream_claim;
    }
    return true;
}

bool file_stream_open(struct origin *origin, const struct source *source, struct error *error) {
    *origin =
        (struct origin){.stream = {.read = file_stream_read, .close = file_stream_close, .redeem = file_stream_redeem},
                        .source = *source};
    if (source->kind == SOURCE_MEMORY || source->kind == SOURCE_CALLBACK) {
        origin->total = source->size;
        origin->stream.claim = source->kind == SOURCE_MEMORY ? file_stream_claim : NULL;
        return true;
    }
    if (source->kind == SOURCE_PATH) {
        origin->owns_descriptor = strcmp(source->name, "-") != 0;
        origin->source.descriptor =
            origin->owns_descriptor ? open(source->name, O_RDONLY | O_CLOEXEC | O_NOCTTY) : STDIN_FILENO;
        if (origin->source.descriptor < 0) {
            return error_system(error, "cannot open");
        }
    }
    if (!inspect_descriptor(origin, error)) {
        file_stream_close(&origin->stream);
        return false;
    }
    return true;
}

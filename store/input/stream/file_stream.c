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
static int wait_for_input(const struct file_stream *file) {
    struct pollfd wanted = {.fd = file->source.descriptor, .events = POLLIN};
    return file->may_block ? poll(&wanted, 1, STOP_CHECK_MILLISECONDS) : 1;
}

static bool is_stopped(const struct file_stream *file) {
    return file->stopped || (file->cancel && *file->cancel);
}

static ssize_t cancelled(struct error *error) {
    error_format(error, ECANCELED, "cancelled");
    return -1;
}

static ssize_t read_descriptor(struct file_stream *file, uint8_t *out, size_t size, struct error *error) {
    if (file->must_seek && lseek(file->source.descriptor, file->start + file->consumed, SEEK_SET) < 0) {
        error_from_errno(error, "cannot read");
        return -1;
    }
    file->must_seek = false;
    while (!is_stopped(file)) {
        if (wait_for_input(file) == 0) {
            continue;
        }
        ssize_t got = read(file->source.descriptor, out, size);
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

static ssize_t read_memory(const struct file_stream *file, uint8_t *out, size_t size, uint64_t offset) {
    size = min_u64(size, file->source.size - offset);
    if (size > 0) {
        memcpy(out, (const uint8_t *)file->source.data + offset, size);
    }
    return size;
}

static ssize_t file_stream_read(struct stream *stream, uint8_t *out, size_t size, struct error *error) {
    struct file_stream *file = (struct file_stream *)stream;
    ssize_t got;
    if (is_stopped(file)) {
        got = cancelled(error);
    } else if (file->source.kind == SOURCE_MEMORY) {
        got = read_memory(file, out, size, file->consumed);
    } else if (file->source.kind == SOURCE_CALLBACK) {
        got = file->source.read(file->source.context, out, size, error);
    } else {
        got = read_descriptor(file, out, size, error);
    }
    if (got > 0) {
        file->consumed += got;
    }
    return got;
}

/* Only what the file held when it was opened. Any more is left to be read. */
static bool file_stream_claim(struct stream *stream, size_t size, struct stream_claim *claim) {
    struct file_stream *file = (struct file_stream *)stream;
    uint64_t consumed = file->consumed;
    if (is_stopped(file) || consumed >= file->total) {
        return false;
    }
    size = min_u64(size, file->total - consumed);
    *claim = (struct stream_claim){size, consumed, size};
    file->must_seek = true;
    file->consumed += claim->size;
    return true;
}

bool file_stream_read_at(const struct file_stream *file, uint64_t offset, uint8_t *out, size_t size,
                         struct error *error) {
    ssize_t got = 0;
    if (offset + size <= file->total) {
        got = file->source.kind == SOURCE_MEMORY
                  ? read_memory(file, out, size, offset)
                  : read_fully_at(file->source.descriptor, out, size, file->start + offset);
    }
    if (got < 0) {
        return error_system(error, "cannot read");
    }
    return (size_t)got == size || error_set(error, EIO, "the file was cut short while it was being read");
}

static bool file_stream_redeem(const struct stream *stream, const struct stream_claim *claim, struct buffer *out,
                               struct error *error) {
    if (!buffer_reserve(out, claim->size, error) ||
        !file_stream_read_at((const struct file_stream *)stream, claim->source_offset, out->data + out->size,
                             claim->size, error)) {
        return false;
    }
    out->size += claim->size;
    return true;
}

static void file_stream_close(struct stream *stream) {
    struct file_stream *file = (struct file_stream *)stream;
    if (file->owns_descriptor) {
        close(file->source.descriptor);
    }
}

static bool inspect_descriptor(struct file_stream *file, struct error *error) {
    struct stat status;
    if (fstat(file->source.descriptor, &status) != 0) {
        return error_system(error, "cannot read");
    }
    file->may_block = !S_ISREG(status.st_mode);
    off_t offset = S_ISREG(status.st_mode) ? lseek(file->source.descriptor, 0, SEEK_CUR) : -1;
    if (offset >= 0 && offset < status.st_size) {
        file->start = offset;
        file->total = status.st_size - offset;
        file->stream.claim = file_stream_claim;
    }
    return true;
}

bool file_stream_open(struct file_stream *file, const struct source *source, struct error *error) {
    *file = (struct file_stream){
        .stream = {.read = file_stream_read, .close = file_stream_close, .redeem = file_stream_redeem},
        .source = *source};
    if (source->kind == SOURCE_MEMORY || source->kind == SOURCE_CALLBACK) {
        file->total = source->size;
        file->stream.claim = source->kind == SOURCE_MEMORY ? file_stream_claim : NULL;
        return true;
    }
    if (source->kind == SOURCE_PATH) {
        file->owns_descriptor = strcmp(source->name, "-") != 0;
        file->source.descriptor =
            file->owns_descriptor ? open(source->name, O_RDONLY | O_CLOEXEC | O_NOCTTY) : STDIN_FILENO;
        if (file->source.descriptor < 0) {
            return error_system(error, "cannot open");
        }
    }
    if (!inspect_descriptor(file, error)) {
        file_stream_close(&file->stream);
        return false;
    }
    return true;
}

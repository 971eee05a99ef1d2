#include "store/input/alignments/hts_streams.h"

#include "core/base/minmax.h"

#include <errno.h>
#include <string.h>

/* The interface for htslib's plugins. The library exports it, but its header, hfile_internal.h, is not installed. */
struct hFILE_backend {
    ssize_t (*read)(hFILE *file, void *buffer, size_t size);
    ssize_t (*write)(hFILE *file, const void *buffer, size_t size);
    off_t (*seek)(hFILE *file, off_t offset, int whence);
    int (*flush)(hFILE *file);
    int (*close)(hFILE *file);
};

hFILE *hfile_init(size_t struct_size, const char *mode, size_t capacity);

struct stream_hfile {
    hFILE base;
    struct hts_stream *stream;
};

static ssize_t read_window(hFILE *file, void *buffer, size_t size) {
    struct hts_stream *stream = ((struct stream_hfile *)file)->stream;
    stream->failed = stream->failed || !window_need(stream->window, 1, &stream->error);
    if (stream->failed) {
        errno = EIO;
        return -1;
    }
    size = min_u64(size, window_size(stream->window));
    memcpy(buffer, stream->window->at, size);
    stream->window->at += size;
    return size;
}

static ssize_t write_buffer(hFILE *file, const void *buffer, size_t size) {
    struct hts_stream *stream = ((struct stream_hfile *)file)->stream;
    stream->failed = stream->failed || !buffer_append(stream->output, buffer, size, &stream->error);
    return (ssize_t)size;
}

static off_t refuse_seek(hFILE *file, off_t offset, int whence) {
    (void)file;
    (void)offset;
    (void)whence;
    errno = ESPIPE;
    return -1;
}

static int do_nothing(hFILE *file) {
    (void)file;
    return 0;
}

hFILE *hts_stream_open(struct hts_stream *stream) {
    static const struct hFILE_backend backend = {read_window, write_buffer, refuse_seek, do_nothing, do_nothing};
    hFILE *file = hfile_init(sizeof(struct stream_hfile), stream->window ? "r" : "w", 0);
    if (file) {
        file->backend = &backend;
        ((struct stream_hfile *)file)->stream = stream;
    }
    return file;
}

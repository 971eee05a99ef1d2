/* Where a reader's bytes come from. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <sys/types.h>

enum source_kind {
    SOURCE_PATH,
    SOURCE_DESCRIPTOR,
    SOURCE_MEMORY,
    SOURCE_CALLBACK,
};

/**
 * Put up to `size` bytes in `buffer` and return how many: 0 at the end, or -1 with the error filled in. To cancel a
 * reader, fail with ECANCELED; the reader's caller gets that code. Calls never overlap, but they may come from the
 * reader's own thread, at any time until reader_close returns.
 */
typedef ssize_t source_read(void *context, void *buffer, size_t size, struct error *error);

/** What a source points to must outlive its reader. */
struct source {
    enum source_kind kind;
    /** What messages call the source, or NULL for nothing. For SOURCE_PATH, the path. */
    const char *name;
    int descriptor;
    const void *data;
    size_t size;
    source_read *read;
    void *context;
};

/** A file, a pipe or a device. "-" is standard input. */
static inline struct source source_path(const char *path) {
    return (struct source){.kind = SOURCE_PATH, .name = path};
}

/** Read from the descriptor's present offset. It stays open. */
static inline struct source source_descriptor(const char *name, int descriptor) {
    return (struct source){.kind = SOURCE_DESCRIPTOR, .name = name, .descriptor = descriptor};
}

static inline struct source source_memory(const char *name, const void *data, size_t size) {
    return (struct source){.kind = SOURCE_MEMORY, .name = name, .data = data, .size = size};
}

static inline struct source source_callback(const char *name, source_read *read, void *context) {
    return (struct source){.kind = SOURCE_CALLBACK, .name = name, .read = read, .context = context};
}

/*
 * Bytes pass from a source to the parser through layers: decompression, a thread that runs ahead, UTF-16 decoding.
 * Each layer is a stream that owns the one below it.
 */
#pragma once

#include "core/base/buffer.h"
#include "store/input/stream/source.h"

#include <stdatomic.h>
#include <stdint.h>

/** Bytes that a stream has passed over without making them. */
struct stream_claim {
    /** At least 1. */
    size_t size;
    /** The source's bytes that they are made from. */
    uint64_t source_offset;
    size_t source_size;
};

struct stream {
    /** As source_read. `size` is at least STREAM_MIN_READ. */
    ssize_t (*read)(struct stream *stream, uint8_t *out, size_t size, struct error *error);
    void (*close)(struct stream *stream);
    /**
     * NULL unless the stream never waits for a writer, and can make its bytes in any order. In place of a read, claim
     * about `size` of them. False if the next bytes can only be read, which also tells of an end or a fault.
     */
    bool (*claim)(struct stream *stream, size_t size, struct stream_claim *claim);
    /** Append a claim's bytes, or those before a fault, to `out`. Any thread may, at any time. */
    bool (*redeem)(const struct stream *stream, const struct stream_claim *claim, struct buffer *out,
                   struct error *error);
};

enum {
    STREAM_MIN_READ = 16
};

/** The lowest layer. It allocates nothing, so its owner can see the counts for as long as the owner lives. */
struct file_stream {
    struct stream stream;
    struct source source;
    bool owns_descriptor;
    /** A pipe, a socket or a terminal. */
    bool may_block;
    /** The descriptor's offset at first, and whether claims have left it behind. */
    uint64_t start;
    bool must_seek;
    uint64_t total;
    _Atomic uint64_t consumed;
    /** Any thread may set it, to make a read fail soon even if it waits on a silent pipe. */
    atomic_bool stopped;
    /** The same, for the reader's caller. May be NULL. */
    const atomic_bool *cancel;
};

/** The error does not name the source. */
bool file_stream_open(struct file_stream *file, const struct source *source, struct error *error);

/** For a file stream that has `claim`: read exactly these of its bytes. Any thread may, at any time. */
bool file_stream_read_at(const struct file_stream *file, uint64_t offset, uint8_t *out, size_t size,
                         struct error *error);

/**
 * A stream of the same bytes, which a thread reads ahead of the caller once there have been enough to pay for one.
 * It takes `below` only if it succeeds.
 */
struct stream *stream_ahead(struct stream *below, struct error *error);

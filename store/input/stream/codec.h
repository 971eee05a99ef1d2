/* The compression libraries, behind one interface. A file is a series of members: gzip's word for frames or streams. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** A step takes bytes from the front of `in` and writes at the front of `out`. Both sizes are under 2^32. */
struct codec_buffers {
    const uint8_t *in;
    size_t in_size;
    uint8_t *out;
    size_t out_size;
};

enum codec_status {
    CODEC_MORE,
    /** The member has ended, and all of it is written and checked. */
    CODEC_END,
    /** The same, but the format says that another member must follow. */
    CODEC_END_NOT_LAST,
    CODEC_CORRUPT,
    CODEC_BAD_CHECKSUM,
    CODEC_NO_MEMORY,
};

struct codec {
    const char *name;
    /** Get ready for a member. *state is NULL before the first. False if there is no memory. */
    bool (*start)(void **state);
    enum codec_status (*step)(void *state, struct codec_buffers *buffers);
    /** Takes NULL. */
    void (*destroy)(void *state);
};

enum {
    CODEC_MAGIC_SIZE = 10
};

/** The codec whose member starts so, or NULL. Give it CODEC_MAGIC_SIZE bytes if there are as many. */
const struct codec *codec_find(const uint8_t *bytes, size_t size);

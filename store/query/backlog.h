/* Letters that were read ahead of their search: the first few MB in memory, the rest in an unlinked file. */
#pragma once

#include "core/base/buffer.h"

/** Zeroed, it is empty. */
struct backlog {
    /** NULL for $TMPDIR, or else /tmp. */
    const char *directory;
    struct buffer memory;
    bool has_file;
    int file;
    uint64_t size;
    uint64_t taken;
};

/** Empty the backlog, and keep its memory and its file. */
void backlog_clear(struct backlog *backlog);

bool backlog_put(struct backlog *backlog, const uint8_t *letters, size_t count, struct error *error);

/** Append the next letters to `out`: `limit` of them, or all that are left. */
bool backlog_take(struct backlog *backlog, struct buffer *out, size_t limit, struct error *error);

void backlog_free(struct backlog *backlog);

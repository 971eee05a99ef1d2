/* Letters that were read ahead of their search: the first few MB in memory, the rest in an unlinked file. */
#pragma once

#include "core/base/buffer.h"

/** Zeroed, it is empty. */
struct letter_queue {
    /** NULL for $TMPDIR, or else /tmp. */
    const char *directory;
    struct buffer memory;
    bool has_file;
    int file;
    uint64_t size;
    uint64_t taken;
};

/** Empty the queue, and keep its memory and its file. */
void letter_queue_clear(struct letter_queue *queue);

bool letter_queue_put(struct letter_queue *queue, const uint8_t *letters, size_t count, struct error *error);

/** Append the next letters to `out`: `limit` of them, or all that are left. */
bool letter_queue_take(struct letter_queue *queue, struct buffer *out, size_t limit, struct error *error);

void letter_queue_free(struct letter_queue *queue);

#include "fs/results/result_view.h"

#include "core/base/minmax.h"
#include "store/views/stream.h"

#include <errno.h>
#include <stdlib.h>

enum {
    /** A read of a stored view decompresses this much. */
    STORED_CHUNK_SIZE = 1 << 20
};

bool unpacked_block_load(struct unpacked_block *unpacked, struct cache_entry *entry, size_t block,
                         struct error *error) {
    return cache_get(entry, block, &unpacked->packed, error) &&
           block_unpack(unpacked->packed.data, &unpacked->storage, error);
}

void unpacked_block_free(struct unpacked_block *unpacked) {
    buffer_free(&unpacked->packed);
    block_storage_free(&unpacked->storage);
}

/** The next block of a pass over the result, unless nobody wants the pass any more. */
static bool load_next(struct result_view *counted, struct unpacked_block *unpacked, size_t block, struct error *error) {
    fs_lock(counted->counting.fs);
    bool cancelled = task_poll(&counted->counting);
    fs_unlock(counted->counting.fs);
    return cancelled ? error_set(error, ECANCELED, "cancelled")
                     : unpacked_block_load(unpacked, counted->entry, block, error);
}

void result_view_begin(struct result_view *counted, struct cache_entry *entry) {
    counted->entry = entry;
    counted->count = counted->size = 0;
}

bool result_view_add_block(struct result_view *counted, const struct view_state *state, uint64_t size,
                           struct error *error) {
    if (!array_reserve(counted->checkpoints, counted->capacity, counted->count + 1, error)) {
        return false;
    }
    counted->checkpoints[counted->count++] = (struct view_checkpoint){.offset = counted->size, .state = *state};
    counted->size += size;
    return true;
}

static bool count_blocks(struct result_view *counted, const struct view *view, size_t blocks,
                         struct unpacked_block *unpacked, struct buffer *scratch, struct error *error) {
    struct view_state state = {0};
    while (counted->count < blocks) {
        uint64_t size = 0;
        if (!load_next(counted, unpacked, counted->count, error) ||
            !view_size(view, &state, &unpacked->storage.block, scratch, &size, error) ||
            !result_view_add_block(counted, &state, size, error)) {
            return false;
        }
        view_advance(view, &state, &unpacked->storage.block);
    }
    return true;
}

bool result_view_store(void *context, const uint8_t *bytes, size_t size, struct error *error) {
    struct result_view *counted = context;
    struct buffer chunk = {0};
    bool fine = true;
    for (size_t done = 0; fine && done < size; done += STORED_CHUNK_SIZE) {
        size_t count = min_u64(size - done, STORED_CHUNK_SIZE);
        fine = cache_compress(bytes + done, count, &chunk, error) &&
               result_view_add_block(counted, &(struct view_state){0}, count, error) &&
               cache_add(counted->entry, &chunk, &counted->checkpoints[counted->count - 1].chunk, error);
    }
    buffer_free(&chunk);
    return fine;
}

static bool store_from_blocks(struct result_view *counted, const struct view *view, size_t blocks,
                              struct unpacked_block *unpacked, struct error *error) {
    struct view_stream *stream =
        view_stream_new(NULL, view, &(struct query_options){0}, result_view_store, counted, error);
    bool fine = stream != NULL;
    for (size_t i = 0; fine && i < blocks; i++) {
        fine = load_next(counted, unpacked, i, error) && view_stream_add_block(stream, &unpacked->storage.block, error);
    }
    fine = fine && view_stream_finish(stream, error);
    view_stream_free(stream);
    return fine;
}

bool result_view_make(struct result_view *counted, const struct view *view, size_t blocks, struct error *error) {
    struct unpacked_block unpacked = {0};
    struct buffer scratch = {0};
    bool made = view_types[view->id].pass ? store_from_blocks(counted, view, blocks, &unpacked, error)
                                          : count_blocks(counted, view, blocks, &unpacked, &scratch, error);
    unpacked_block_free(&unpacked);
    buffer_free(&scratch);
    return made;
}

void result_views_free(struct result_view *first) {
    while (first) {
        struct result_view *next = first->next;
        task_destroy(&first->counting);
        free(first->checkpoints);
        free(first);
        first = next;
    }
}

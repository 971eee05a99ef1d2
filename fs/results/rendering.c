#include "fs/results/rendering.h"

#include "core/base/minmax.h"
#include "store/views/stream.h"

#include <errno.h>
#include <stdlib.h>

enum {
    /** A read of a stored view decompresses this much. */
    STORED_CHUNK_SIZE = 1 << 20
};

bool unpacker_load(struct unpacker *unpacker, const struct result *result, size_t block, struct error *error) {
    return cache_get(result->entry, block, &unpacker->packed, error) &&
           block_unpack(unpacker->packed.data, &unpacker->storage, error);
}

void unpacker_free(struct unpacker *unpacker) {
    buffer_free(&unpacker->packed);
    block_storage_free(&unpacker->storage);
}

struct view rendering_view(const struct rendering *rendering, const struct index_version *index_version) {
    const struct index *index = index_version->parts[rendering->result->key.engine].index;
    return view_on(index, rendering->view, &rendering->options);
}

/** The next block of a pass over the result, unless nobody wants the pass any more. */
static bool load_next(struct rendering *rendering, struct unpacker *unpacker, size_t block, struct error *error) {
    fs_lock(rendering->counting.fs);
    bool cancelled = task_poll(&rendering->counting);
    fs_unlock(rendering->counting.fs);
    return cancelled ? error_set(error, ECANCELED, "cancelled")
                     : unpacker_load(unpacker, rendering->result, block, error);
}

bool rendering_add_block(struct rendering *rendering, const struct view_state *state, uint64_t size,
                         struct error *error) {
    if (!array_reserve(rendering->checkpoints, rendering->capacity, rendering->count + 1, error)) {
        return false;
    }
    rendering->checkpoints[rendering->count++] = (struct checkpoint){.offset = rendering->size, .state = *state};
    rendering->size += size;
    return true;
}

static bool count_blocks(struct rendering *rendering, struct unpacker *unpacker, struct buffer *scratch,
                         struct error *error) {
    struct view view = rendering_view(rendering, rendering->index_version);
    struct view_state state = {0};
    while (rendering->count < rendering->result->blocks) {
        uint64_t size = 0;
        if (!load_next(rendering, unpacker, rendering->count, error) ||
            !view_size(&view, &state, &unpacker->storage.block, scratch, &size, error) ||
            !rendering_add_block(rendering, &state, size, error)) {
            return false;
        }
        view_advance(&view, &state, &unpacker->storage.block);
    }
    return true;
}

bool rendering_store(void *context, const uint8_t *bytes, size_t size, struct error *error) {
    struct rendering *rendering = context;
    struct buffer chunk = {0};
    bool fine = true;
    for (size_t done = 0; fine && done < size; done += STORED_CHUNK_SIZE) {
        size_t count = min_u64(size - done, STORED_CHUNK_SIZE);
        fine = cache_compress(bytes + done, count, &chunk, error) &&
               rendering_add_block(rendering, &(struct view_state){0}, count, error) &&
               cache_add(rendering->result->entry, &chunk, &rendering->checkpoints[rendering->count - 1].chunk, error);
    }
    buffer_free(&chunk);
    return fine;
}

static bool store_from_blocks(struct rendering *rendering, struct unpacker *unpacker, struct error *error) {
    struct view view = rendering_view(rendering, rendering->index_version);
    struct view_stream *stream =
        view_stream_new(NULL, &view, &(struct query_options){0}, rendering_store, rendering, error);
    bool fine = stream != NULL;
    for (size_t i = 0; fine && i < rendering->result->blocks; i++) {
        fine =
            load_next(rendering, unpacker, i, error) && view_stream_add_block(stream, &unpacker->storage.block, error);
    }
    fine = fine && view_stream_finish(stream, error);
    view_stream_free(stream);
    return fine;
}

static bool count(struct task *task, struct error *error) {
    struct rendering *rendering = task->owner;
    struct unpacker unpacker = {0};
    struct buffer scratch = {0};
    fs_unlock(task->fs);
    rendering->count = rendering->size = 0;
    bool counted = view_types[rendering->view].pass ? store_from_blocks(rendering, &unpacker, error)
                                                    : count_blocks(rendering, &unpacker, &scratch, error);
    unpacker_free(&unpacker);
    buffer_free(&scratch);
    fs_lock(task->fs);
    return counted;
}

static void end_count(struct task *task) {
    struct rendering *rendering = task->owner;
    index_version_unref(rendering->index_version);
    rendering->index_version = NULL;
    cache_unpin(rendering->result->entry);
    result_unref(rendering->result);
}

static const struct task_type counting = {.work = count, .release = end_count};

struct rendering *rendering_of(struct result *result, enum view_id view, const struct view_options *options) {
    struct rendering *rendering = result->renderings;
    while (rendering && (rendering->view != view || !view_options_equal(&rendering->options, options))) {
        rendering = rendering->next;
    }
    if (!rendering && (rendering = malloc(sizeof *rendering))) {
        *rendering =
            (struct rendering){.next = result->renderings, .result = result, .view = view, .options = *options};
        task_init(&rendering->counting, result->search.fs, &counting, rendering);
        result->renderings = rendering;
    }
    return rendering;
}

int rendering_count(struct rendering *rendering, struct index_version *index_version, const struct call *call) {
    struct result *result = rendering->result;
    struct task *task = &rendering->counting;
    int code;
    do {
        if (task->state == TASK_IDLE || task->state == TASK_FAILED) {
            rendering->index_version = index_version_ref(index_version);
            cache_pin(result_ref(result)->entry);
            task_start(task, result->blocks <= 1 ? call : NULL);
        }
        code = task_wait(task, (struct patience){.call = call});
    } while (code == ECANCELED && !call_interrupted(call));
    return code == ECANCELED ? EINTR : code;
}

void renderings_free(struct rendering *first) {
    while (first) {
        struct rendering *next = first->next;
        task_destroy(&first->counting);
        free(first->checkpoints);
        free(first);
        first = next;
    }
}

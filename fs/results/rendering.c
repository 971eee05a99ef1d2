#include "fs/results/rendering.h"

#include "store/views/plot.h"

#include <errno.h>
#include <stdlib.h>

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
    return (struct view){
        .id = rendering->view, .min_length = rendering->min_length, .catalog = index_get_catalog(index)};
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
    rendering->count = rendering->size = 0;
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

static bool store_plot(struct rendering *rendering, struct unpacker *unpacker, struct buffer *svg,
                       struct error *error) {
    struct plot *plot = plot_new(rendering->index_version->info, error);
    if (!plot) {
        return false;
    }
    plot_set_min_length(plot, rendering->min_length);
    bool fine = true;
    for (size_t i = 0; fine && i < rendering->result->blocks; i++) {
        fine = load_next(rendering, unpacker, i, error);
        if (fine) {
            plot_add(plot, &unpacker->storage.block);
        }
    }
    fine = fine && plot_print(plot, svg, error) && cache_compress(svg->data, svg->size, &unpacker->packed, error) &&
           cache_add(rendering->result->entry, &unpacker->packed, &rendering->plot_chunk, error);
    rendering->size = svg->size;
    plot_free(plot);
    return fine;
}

static bool count(struct task *task, struct error *error) {
    struct rendering *rendering = task->owner;
    struct unpacker unpacker = {0};
    struct buffer scratch = {0};
    fs_unlock(task->fs);
    bool counted = (rendering->view == VIEW_PLOT ? store_plot : count_blocks)(rendering, &unpacker, &scratch, error);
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

struct rendering *rendering_of(struct result *result, enum view_id view, uint32_t min_length) {
    struct rendering *rendering = result->renderings;
    while (rendering && (rendering->view != view || rendering->min_length != min_length)) {
        rendering = rendering->next;
    }
    if (!rendering && (rendering = malloc(sizeof *rendering))) {
        *rendering =
            (struct rendering){.next = result->renderings, .result = result, .view = view, .min_length = min_length};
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

#include "fs/results/result.h"

#include "fs/results/rendering.h"
#include "store/views/stream.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    /** Up to here, the default engine is done about as soon as a thread could start. */
    TINY_QUERY = 16 << 10,
    /** Beyond this a search takes all the threads and their buffers, so only a few run at once. */
    LARGE_QUERY = 4 << 20,
    /** Each class of sizes has its own turns, so that no query waits for a far longer one. */
    SEARCHES_PER_CLASS = 2,
    CLASS_RATIO = 16,
};

static const double QUEUE_POLL_SECONDS = 0.05;

static bool hand_on_state(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct result *result = context;
    struct view view = rendering_view(result->rider, result->index_version);
    return view_hand_on_state(&view, &result->rider_state, block, turn, error);
}

static bool store_block(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct result *result = context;
    struct buffer *buffers = query_turn_buffers(turn);
    struct view_state state = {0};
    uint64_t size = 0;
    if (result->rider) {
        struct view view = rendering_view(result->rider, result->index_version);
        state = view_state_of_turn(block, turn);
        if (!view_size(&view, &state, block, &buffers[0], &size, error)) {
            return false;
        }
    }
    buffers[0].size = 0;
    if (!block_pack(block, &buffers[0], error) ||
        !cache_compress(buffers[0].data, buffers[0].size, &buffers[1], error) || !query_turn_wait(turn, error) ||
        !cache_add(result->entry, &buffers[1], NULL, error) ||
        (result->rider && !rendering_add_block(result->rider, &state, size, error))) {
        return false;
    }
    fs_lock(result->search.fs);
    result->blocks++;
    task_poll(&result->search);
    fs_unlock(result->search.fs);
    return true;
}

static void note_progress(void *context, const char *phase, uint64_t done, uint64_t total) {
    (void)phase;
    (void)total;
    struct result *result = context;
    fs_lock(result->search.fs);
    result->bytes_done = done;
    task_poll(&result->search);
    fs_unlock(result->search.fs);
}

static void note_warning(void *context, const char *message) {
    struct result *result = context;
    free(result->warning);
    result->warning = strdup(message);
}

/** For a view that has a search of its own. It is the rider. */
static bool store_view(struct result *result, struct query_pool *pool, const struct source *source,
                       const struct query_options *options, struct error *error) {
    if (!result->rider) {
        return error_memory(error);
    }
    struct view view = rendering_view(result->rider, result->index_version);
    struct view_stream *stream = view_stream_new(pool, &view, options, rendering_store, result->rider, error);
    bool done = stream && view_stream_add(stream, source, error) && view_stream_finish(stream, error);
    result->patterns = done ? view_stream_patterns(stream) : 0;
    view_stream_free(stream);
    return done;
}

static bool run_pipeline(struct result *result, struct error *error) {
    struct fs *fs = result->search.fs;
    struct query_options options = {
        .search = {.min_length = result->key.min_length, .positions = true},
        .lengths_first = true,
        .raw = result->key.raw,
        .threads = fs->settings.threads,
        .max_size = fs->settings.max_query,
        .temporary_directory = fs->state.scratch_path,
        .cancel = &result->search.cancelled,
        .progress = {.report = note_progress, .context = result},
        .warn = note_warning,
        .warn_context = result,
    };
    struct query_consumer consumer = {
        .prepare = result->rider ? hand_on_state : NULL, .consume = store_block, .context = result};
    struct source source = snapshot_source(&result->snapshot);
    struct query_pool *pool = result->index_version->parts[result->key.engine].pool;
    result->phase = NULL;
    fs_unlock(fs);
    bool done = result->key.view == VIEW_COUNT ? query_run(pool, &source, &options, &consumer, &result->patterns, error)
                                               : store_view(result, pool, &source, &options, error);
    fs_lock(fs);
    return done;
}

static int size_class(uint64_t size) {
    int rank = 0;
    for (; rank + 1 < SIZE_CLASSES && size / CLASS_RATIO > LARGE_QUERY; size /= CLASS_RATIO) {
        rank++;
    }
    return rank;
}

static bool run_in_turn(struct result *result, struct error *error) {
    struct fs *fs = result->search.fs;
    unsigned *running = &fs->large_searches[size_class(result->snapshot.size)];
    result->phase = "waiting for other searches";
    while (*running == SEARCHES_PER_CLASS) {
        if (task_poll(&result->search)) {
            return error_set(error, ECANCELED, "cancelled");
        }
        fs_wait(fs, &fs->changed, QUEUE_POLL_SECONDS);
    }
    ++*running;
    bool done = run_pipeline(result, error);
    --*running;
    pthread_cond_broadcast(&fs->changed);
    return done;
}

static bool search(struct task *task, struct error *error) {
    struct result *result = task->owner;
    bool done = index_version_load(result->index_version, result->key.engine, (struct patience){.task = task}, error) &&
                (result->snapshot.size > LARGE_QUERY ? run_in_turn(result, error) : run_pipeline(result, error));
    if (!done && task->cancelled) {
        error->code = ECANCELED;
    } else if (!done && error->code == EDQUOT) {
        error->code = ENOSPC;
    }
    return done;
}

static void end_search(struct task *task) {
    struct result *result = task->owner;
    snapshot_release(&result->snapshot);
    index_version_unref(result->index_version);
    result->index_version = NULL;
    if (task->state == TASK_DONE) {
        cache_unpin(result->entry);
        if (result->rider) {
            result->rider->counting.state = TASK_DONE;
        }
    } else {
        cache_entry_free(result->entry);
        result->entry = NULL;
        result->room = task->failure.code == ENOSPC ? cache_room(task->fs->cache) : 0;
    }
    result_unref(result);
}

static const struct task_type searching = {.work = search, .release = end_search};

bool result_usable(struct result *result, bool retry) {
    const struct task *task = &result->search;
    if (task->state == TASK_DONE) {
        return !cache_dropped(result->entry);
    }
    if (task->cancelled || task->failure.code == ESTALE) {
        return false;
    }
    if (task->failure.code == ENOSPC && cache_room(task->fs->cache) > result->room + result->room / 8) {
        return false;
    }
    return !(retry && task_worth_retrying(task));
}

static void forget_first(struct result **list) {
    struct result *result = *list;
    *list = result->next;
    result->search.background = false;
    result_unref(result);
}

void results_forget(struct query *query) {
    while (query->results) {
        forget_first(&query->results);
    }
}

struct search_key search_key_of(enum view_id view, const struct view_options *options) {
    struct search_key key = {
        /* None is chosen only where the index cannot be described, and then any will fail alike. */
        .engine = options->engine ? view_options_engine(options) : 0,
        .min_length = view_search_options(view, options->min_length).min_length,
        .raw = options->raw,
        .view = VIEW_COUNT,
    };
    if (!view_needs_only_blocks(view)) {
        key.view = view;
        key.options = *options;
    }
    return key;
}

struct result *result_find(struct query *query, struct search_key key, bool retry) {
    const struct index_version *index_version = query->volume->index_version;
    for (struct result **link = &query->results; *link;) {
        struct result *result = *link;
        bool matches = result->key.engine == key.engine && result->key.min_length == key.min_length &&
                       result->key.raw == key.raw && result->key.view == key.view &&
                       view_options_equal(&result->key.options, &key.options);
        if (!index_version || result->index_version_serial != index_version->serial ||
            !result_usable(result, retry && matches)) {
            forget_first(link);
        } else if (matches) {
            return result;
        } else {
            link = &result->next;
        }
    }
    return NULL;
}

static bool is_tiny(const struct result *result) {
    return result->snapshot.size <= TINY_QUERY && result->key.view == VIEW_COUNT &&
           engine_is_fast(result->key.engine) &&
           result->index_version->parts[result->key.engine].task.state == TASK_DONE;
}

struct result *result_new(struct query *query, struct search_key key) {
    struct volume *volume = query->volume;
    struct result *result = malloc(sizeof *result);
    if (!result) {
        return NULL;
    }
    /* One reference is the list's, and one the caller's. */
    *result = (struct result){
        .references = 2,
        .next = query->results,
        .key = key,
        .index_version_serial = volume->index_version->serial,
        .phase = "loading the index",
    };
    query->results = result;
    task_init(&result->search, volume->fs, &searching, result);
    struct error error;
    result->entry = cache_entry_new(volume->fs->cache, CACHE_DERIVED, &error);
    if (!result->entry || !snapshot_take(&result->snapshot, query, &error)) {
        cache_entry_free(result->entry);
        result->entry = NULL;
        /* More room would not mend a query that was written in part. */
        result->room = UINT64_MAX / 2;
        task_fail(&result->search, &error);
        return result;
    }
    result->index_version = index_version_ref(volume->index_version);
    return result;
}

void result_start(struct result *result, struct rendering *rider, const struct call *call) {
    if (result->search.state == TASK_IDLE) {
        result->rider = rider && (result->key.view != VIEW_COUNT || !view_types[rider->view].pass) ? rider : NULL;
        task_start(&result_ref(result)->search, is_tiny(result) ? call : NULL);
    }
}

void result_unref(struct result *result) {
    if (result && --result->references == 0) {
        renderings_free(result->renderings);
        cache_entry_free(result->entry);
        task_destroy(&result->search);
        free(result->warning);
        free(result);
    }
}

bool result_describe(const struct result *result, struct buffer *out, struct error *error) {
    if (result->search.state == TASK_FAILED) {
        return buffer_printf(out, error, "error %s\n", failure_message(&result->search.failure));
    }
    if (result->search.state == TASK_DONE) {
        return buffer_printf(out, error, "ok %" PRIu64 " pattern%s%s%s\n", result->patterns,
                             result->patterns == 1 ? "" : "s", result->warning ? "; " : "",
                             result->warning ? result->warning : "");
    }
    if (result->phase) {
        return buffer_printf(out, error, "running 0%% %s\n", result->phase);
    }
    double share = (double)result->bytes_done / (double)(result->snapshot.size + 1);
    return buffer_printf(out, error, "running %d%%\n", (int)(100 * share));
}

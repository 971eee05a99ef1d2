#include "fs/results/search.h"

#include "core/engines/engines.h"
#include "store/views/stream.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    /** Up to here, the default engine is done about as soon as a thread could start. */
    TINY_QUERY = 16 << 10,
};

static bool hand_on_state(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct result *result = context;
    struct view view = result_bind_view(result, result->first_view, result->index_version);
    return view_hand_on_state(&view, &result->first_view_state, block, turn, error);
}

static bool store_block(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct result *result = context;
    struct buffer *buffers = query_turn_buffers(turn);
    struct view_state state = {0};
    uint64_t size = 0;
    if (result->first_view) {
        struct view view = result_bind_view(result, result->first_view, result->index_version);
        state = view_state_of_turn(block, turn);
        if (!view_size(&view, &state, block, &buffers[0], &size, error)) {
            return false;
        }
    }
    buffers[0].size = 0;
    if (!block_pack(block, result->key.positions, &buffers[0], error) ||
        !cache_compress(buffers[0].data, buffers[0].size, &buffers[1], error) || !query_turn_wait(turn, error) ||
        !cache_add(result->entry, &buffers[1], NULL, error) ||
        (result->first_view && !result_view_add_block(result->first_view, &state, size, error))) {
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

static void poll_search(void *context) {
    struct result *result = context;
    fs_lock(result->search.fs);
    task_poll(&result->search);
    fs_unlock(result->search.fs);
}

static void note_warning(void *context, const char *message) {
    struct result *result = context;
    char *all;
    if (asprintf(&all, "%s%s%s", result->warning ? result->warning : "", result->warning ? "; " : "", message) >= 0) {
        free(result->warning);
        result->warning = all;
    }
}

/** For a view that has a search of its own. It is the first view. */
static bool store_view(struct result *result, struct query_pool *pool, const struct source *source,
                       const struct query_options *options, struct error *error) {
    if (!result->first_view) {
        return error_memory(error);
    }
    struct view view = result_bind_view(result, result->first_view, result->index_version);
    struct view_stream *stream = view_stream_new(pool, &view, options, result_view_store, result->first_view, error);
    bool done = stream && view_stream_add(stream, source, error) && view_stream_finish(stream, error);
    result->patterns = done ? view_stream_patterns(stream) : 0;
    view_stream_free(stream);
    return done;
}

static bool run_pipeline(struct result *result, struct error *error) {
    struct fs *fs = result->search.fs;
    struct query_options options = {
        .search = {.min_length = result->key.min_length, .positions = result->key.positions},
        .lengths_first = true,
        .raw = result->key.raw,
        .threads = fs->settings.threads,
        .thread_limit = &result->search.entry.threads,
        .max_size = fs->settings.max_query,
        /* Another user's CRAM must not name a file for the daemon to read. */
        .reference = fs->settings.reference[0] || fs->settings.allow_other ? fs->settings.reference : NULL,
        .temporary_directory = fs->state.scratch_path,
        .cancel = &result->search.cancelled,
        .progress = {.report = note_progress, .context = result},
        .still_busy = poll_search,
        .warn = note_warning,
        .warn_context = result,
    };
    if (!(result->entry = cache_entry_new(fs->cache, CACHE_DERIVED, error))) {
        return false;
    }
    if (result->first_view) {
        result_view_begin(result->first_view, result->entry);
    }
    struct query_consumer consumer = {
        .prepare = result->first_view ? hand_on_state : NULL, .consume = store_block, .context = result};
    struct source source = snapshot_source(&result->snapshot);
    struct query_pool *pool = result->index_version->parts[result->key.engine].pool;
    fs_unlock(fs);
    bool done = result->key.view == VIEW_COUNT ? query_run(pool, &source, &options, &consumer, &result->patterns, error)
                                               : store_view(result, pool, &source, &options, error);
    fs_lock(fs);
    return done;
}

/** Leave nothing of a run that did not end, since the search may start again. */
static void discard_run(struct result *result) {
    cache_entry_free(result->entry);
    result->entry = NULL;
    free(result->warning);
    result->warning = NULL;
    result->blocks = 0;
    result->bytes_done = 0;
    result->first_view_state = (struct view_state){0};
}

static bool search(struct task *task, struct error *error) {
    struct result *result = task->owner;
    bool done =
        index_version_load(result->index_version, result->key.engine, (struct wait_limit){.task = task}, error) &&
        run_pipeline(result, error);
    if (!done) {
        discard_run(result);
    }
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
        if (result->first_view) {
            result->first_view->counting.state = TASK_DONE;
        }
    } else {
        result->room = task->failure.code == ENOSPC ? cache_room(task->fs->cache) : 0;
    }
    result_unref(result);
}

static const struct task_type searching = {.work = search, .release = end_search, .budgeted = true, .parallel = true};

struct result *search_new(struct fs *fs, struct result **list, struct index_version *index_version,
                          struct search_key key) {
    struct result *result = malloc(sizeof *result);
    if (!result) {
        return NULL;
    }
    /* One reference is the list's, and one the caller's. */
    *result = (struct result){
        .references = 2,
        .next = *list,
        .key = key,
        .index_serial = index_version->serial,
        .index_version = index_version_ref(index_version),
    };
    *list = result;
    task_init(&result->search, fs, &searching, result);
    return result;
}

void search_refuse(struct result *result, const struct error *error) {
    index_version_unref(result->index_version);
    result->index_version = NULL;
    /* More room would not mend a query that was written in part. */
    result->room = UINT64_MAX / 2;
    task_fail(&result->search, error);
}

static bool is_tiny(const struct result *result) {
    return result->snapshot.size <= TINY_QUERY && result->key.view == VIEW_COUNT &&
           engine_is_fast(result->key.engine) &&
           result->index_version->parts[result->key.engine].task.state == TASK_DONE;
}

void search_start(struct result *result, struct result_view *first_view, const struct request *request) {
    if (result->search.state == TASK_IDLE) {
        result->first_view =
            first_view && (result->key.view != VIEW_COUNT || !view_types[first_view->id].pass) ? first_view : NULL;
        task_start(&result_ref(result)->search, result->snapshot.size, is_tiny(result) ? request : NULL);
    }
}

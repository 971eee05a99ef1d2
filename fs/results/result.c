#include "fs/results/result.h"

#include <errno.h>
#include <inttypes.h>
#include <stddef.h>
#include <stdlib.h>

enum {
    /** About how much faster a view is counted than its query was searched. */
    COUNT_SPEEDUP = 8
};

bool result_usable(struct result *result, bool retry) {
    const struct task *task = &result->search;
    if (task->state == TASK_DONE) {
        return !cache_dropped(result->entry);
    }
    if (task->abandoned || task->failure.code == ESTALE) {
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

void results_forget(struct result **list) {
    while (*list) {
        forget_first(list);
    }
}

struct search_key search_key_of(enum view_id view, const struct view_options *options) {
    struct search_options search = view_search_options(view, options->min_length);
    struct search_key key = {
        /* None is chosen only where the index cannot be described, and then any will fail alike. */
        .engine = options->engine ? view_options_engine(options) : 0,
        .min_length = search.min_length,
        .positions = search.positions,
        .raw = options->raw,
        .view = VIEW_COUNT,
    };
    if (!view_needs_only_blocks(view)) {
        key.view = view;
        key.options = *options;
    }
    return key;
}

/** A search that failed with positions might not without them, since they take room. */
static bool serves(const struct result *result, const struct search_key *key) {
    const struct search_key *own = &result->key;
    return own->engine == key->engine && own->min_length == key->min_length && own->raw == key->raw &&
           own->view == key->view && view_options_equal(&own->options, &key->options) &&
           (own->positions == key->positions || (own->positions && result->search.state != TASK_FAILED));
}

/** Greater for a result that will give an answer sooner. */
static int promise(const struct result *result) {
    enum task_state state = result->search.state;
    return state == TASK_FAILED ? 0 : 1 + 2 * (state == TASK_DONE) + !result->key.positions;
}

struct result *results_find(struct result **list, const struct index_version *index_version, struct search_key key,
                            bool retry) {
    struct result *found = NULL;
    for (struct result **link = list; *link;) {
        struct result *result = *link;
        bool matches = serves(result, &key);
        if (!index_version || result->index_serial != index_version->serial ||
            !result_usable(result, retry && matches)) {
            forget_first(link);
        } else {
            found = matches && (!found || promise(result) > promise(found)) ? result : found;
            link = &result->next;
        }
    }
    return found;
}

struct view result_bind_view(const struct result *result, const struct result_view *counted,
                             const struct index_version *index_version) {
    return view_on(index_version->parts[result->key.engine].index, counted->id, &counted->options);
}

static struct result_view *view_of_task(struct task *task) {
    return (struct result_view *)((char *)task - offsetof(struct result_view, counting));
}

static bool count(struct task *task, struct error *error) {
    struct result *result = task->owner;
    struct result_view *counted = view_of_task(task);
    struct view view = result_bind_view(result, counted, counted->index_version);
    result_view_begin(counted, result->entry);
    fs_unlock(task->fs);
    bool made = result_view_make(counted, &view, result->blocks, error);
    fs_lock(task->fs);
    return made;
}

static void end_count(struct task *task) {
    struct result *result = task->owner;
    struct result_view *counted = view_of_task(task);
    index_version_unref(counted->index_version);
    counted->index_version = NULL;
    cache_unpin(result->entry);
    result_unref(result);
}

static const struct task_type counting = {.work = count, .release = end_count, .budgeted = true};

struct result_view *result_find_view(struct result *result, enum view_id view, const struct view_options *options) {
    struct result_view *counted = result->views;
    while (counted && (counted->id != view || !view_options_equal(&counted->options, options))) {
        counted = counted->next;
    }
    if (!counted && (counted = malloc(sizeof *counted))) {
        *counted = (struct result_view){.next = result->views, .id = view, .options = *options};
        task_init(&counted->counting, result->search.fs, &counting, result);
        result->views = counted;
    }
    return counted;
}

int result_count(struct result *result, struct result_view *counted, struct index_version *index_version,
                 const struct request *request) {
    struct task *task = &counted->counting;
    int code;
    do {
        if (task->state == TASK_IDLE || task->state == TASK_FAILED) {
            counted->index_version = index_version_ref(index_version);
            cache_pin(result_ref(result)->entry);
            bool tiny = result->blocks <= 1;
            task_start(task, tiny ? 0 : result->bytes_done / COUNT_SPEEDUP, tiny ? request : NULL);
        }
        code = task_wait(task, (struct wait_limit){.request = request});
    } while (code == ECANCELED && !request_interrupted(request));
    return code == ECANCELED ? EINTR : code;
}

void result_unref(struct result *result) {
    if (result && --result->references == 0) {
        result_views_free(result->views);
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
    if (result->search.blocker || !result->search.working) {
        return buffer_printf(out, error, "running 0%% %s\n",
                             result->search.blocker ? "loading the index" : "waiting for other searches");
    }
    double share = (double)result->bytes_done / (double)(result->snapshot.size + 1);
    return buffer_printf(out, error, "running %d%%\n", (int)(100 * share));
}

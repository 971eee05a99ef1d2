/* Any view of files or of bytes in memory, by the same pipeline as `msfs query`. */
#include "core/engines/engines.h"
#include "store/library/private.h"
#include "store/system/resources.h"
#include "store/views/stream.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct view_request {
    enum view_id id;
    struct view_options view_options;
    struct query_options options;
    char reference[PATH_MAX];
    msfs_write_handler *write;
    void *context;
};

const char *msfs_view_name(size_t number) {
    return number < VIEW_COUNT ? view_types[number].name : NULL;
}

static bool handle_query_option(void *context, const char *key, char *value, struct error *error) {
    struct view_request *request = context;
    if (value && strcmp(key, "threads") == 0) {
        return library_parse_threads(value, &request->options.threads, error);
    }
    if (value && strcmp(key, "reference") == 0) {
        request->options.reference = request->reference;
        return snprintf(request->reference, PATH_MAX, "%s", value) < PATH_MAX ||
               error_set(error, ENAMETOOLONG, "too long for a path");
    }
    for (int id = 0; id < VIEW_OPTION_COUNT; id++) {
        if (strcmp(key, view_option_table[id].name) == 0 && view_takes(request->id, id)) {
            return view_options_set(&request->view_options, id, value ? value : "", error);
        }
    }
    return error_set(error, EINVAL, "the view %s has no such option", view_types[request->id].name);
}

static bool settle(struct view_request *request, const msfs_index *index, const char *view, const char *options,
                   struct error *error) {
    if (!view_parse(view, &request->id)) {
        return error_set(error, EINVAL, "no view is called '%s'", view);
    }
    enum engine_id engine = index_get_engine(index->index);
    request->view_options.engine = engine + 1;
    return library_parse_options(options, handle_query_option, request, error) &&
           (view_options_engine(&request->view_options) == engine ||
            error_set(error, EINVAL, "option engine: the index is open with %s; choose another when you open it",
                      engine_name(engine))) &&
           view_resolve(request->id, index_get_info(index->index), &request->view_options, error);
}

static bool write_bytes(void *context, const uint8_t *bytes, size_t size, struct error *error) {
    const struct view_request *request = context;
    errno = request->write(request->context, bytes, size);
    return errno == 0 || error_system(error, "cannot write the view");
}

static int run_query(const msfs_index *index, const char *name, const struct source *sources, size_t count,
                     const char *options, msfs_write_handler *write, void *context, const msfs_control *control,
                     msfs_error *error) {
    control = library_control(control);
    struct view_request request = {
        .options = {.threads = usable_cores(),
                    .cancel = &control->cancelled,
                    .progress = control->progress,
                    .warn = control->warn,
                    .warn_context = control->warn_context},
        .write = write,
        .context = context,
    };
    struct error cause;
    if (!settle(&request, index, name, options, &cause)) {
        return library_fail(&cause, error);
    }
    struct view view = view_on(index->index, request.id, &request.view_options);
    struct query_pool *pool = query_pool_new(index->index, request.options.threads, &cause);
    struct view_stream *stream =
        pool ? view_stream_new(pool, &view, &request.options, write_bytes, &request, &cause) : NULL;
    bool done = stream;
    for (size_t i = 0; done && i < count; i++) {
        done = view_stream_add(stream, &sources[i], &cause);
    }
    done = done && view_stream_finish(stream, &cause);
    view_stream_free(stream);
    query_pool_free(pool);
    return done ? 0 : library_fail(&cause, error);
}

int msfs_query(const msfs_index *index, const char *view, const char *const *files, size_t count, const char *options,
               msfs_write_handler *write, void *context, const msfs_control *control, msfs_error *error) {
    struct error cause;
    struct source *sources = calloc(count + 1, sizeof *sources);
    bool done = sources || error_memory(&cause);
    for (size_t i = 0; done && i < count; i++) {
        /* A mistyped name should fail now, and not after hours on the files before it. */
        done = strcmp(files[i], "-") == 0 || access(files[i], R_OK) == 0 || error_system(&cause, "%s", files[i]);
        sources[i] = source_path(files[i]);
    }
    int code = done ? run_query(index, view, sources, count, options, write, context, control, error)
                    : library_fail(&cause, error);
    free(sources);
    return code;
}

int msfs_query_bytes(const msfs_index *index, const char *view, const void *bytes, size_t size, const char *options,
                     msfs_write_handler *write, void *context, const msfs_control *control, msfs_error *error) {
    struct source source = source_memory(NULL, bytes, size);
    return run_query(index, view, &source, 1, options, write, context, control, error);
}

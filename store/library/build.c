#include "store/index/build/build.h"
#include "core/base/cancel.h"
#include "core/engines/engines.h"
#include "store/library/private.h"
#include "store/system/numbers.h"
#include "store/system/resources.h"

#include <errno.h>
#include <string.h>

static bool parse_engines(char *names, unsigned *engines, struct error *error) {
    *engines = 0;
    for (const char *name; (name = strsep(&names, ","));) {
        enum engine_id id;
        if (!library_parse_engine(name, &id, error)) {
            return false;
        }
        *engines |= 1U << id;
    }
    return true;
}

static bool parse_occurrences(const char *value, uint32_t *occurrences, struct error *error) {
    uint64_t length = OCCURRENCES_NONE;
    bool done = strcmp(value, "none") == 0 || parse_count(value, 1, OCCURRENCES_NONE - 1, &length, error);
    *occurrences = length;
    return done;
}

static bool handle_build_option(void *context, const char *key, char *value, struct error *error) {
    struct index_build_options *options = context;
    if (!value && strcmp(key, "both-strands") == 0) {
        options->core.both_strands = true;
        return true;
    }
    if (value && strcmp(key, "alphabet") == 0) {
        options->alphabet_given = true;
        return alphabet_parse(value, &options->core.alphabet) ||
               error_set(error, EINVAL, "no alphabet is called '%s'", value);
    }
    if (value && strcmp(key, "engine") == 0) {
        return parse_engines(value, &options->core.engines, error);
    }
    if (value && strcmp(key, "layout") == 0) {
        options->core.layout = strcmp(value, layout_name(LAYOUT_FLAT)) == 0 ? LAYOUT_FLAT : LAYOUT_COMPACT;
        return strcmp(value, layout_name(options->core.layout)) == 0 ||
               error_set(error, EINVAL, "no layout is called '%s'", value);
    }
    if (value && strcmp(key, "occurrences") == 0) {
        return parse_occurrences(value, &options->core.occurrences, error);
    }
    if (value && strcmp(key, "threads") == 0) {
        return library_parse_threads(value, &options->core.threads, error);
    }
    if (value && strcmp(key, "memory") == 0) {
        return parse_size(value, &options->core.memory, error);
    }
    return error_set(error, EINVAL,
                     "expected alphabet=A, both-strands, engine=E, layout=L, occurrences=L, threads=N or memory=SIZE");
}

int msfs_build_with(const char *output, const char *const *inputs, size_t count, const char *options,
                    const msfs_control *control, msfs_error *error) {
    control = library_control(control);
    struct index_build_options build = {
        .inputs = inputs,
        .input_count = count,
        .output = output,
        .core = {.threads = usable_cores(), .progress = control->progress},
        .messages = {.warning = control->warn, .context = control->warn_context},
    };
    struct error cause;
    const atomic_bool *outer = cancel_watch(&control->cancelled);
    bool built = (count > 0 || error_set(&cause, EINVAL, "there is no input to index")) &&
                 library_parse_options(options, handle_build_option, &build, &cause) && index_build(&build, &cause);
    cancel_watch(outer);
    return built ? 0 : library_fail(&cause, error);
}

int msfs_build(const char *output, const char *const *inputs, size_t count, const char *options,
               msfs_warning_handler *warn, void *context, msfs_error *error) {
    return msfs_build_with(output, inputs, count, options, &(msfs_control){.warn = warn, .warn_context = context},
                           error);
}

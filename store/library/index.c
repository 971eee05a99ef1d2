/* Building, opening and reading an index. Options are words, not a struct, so that new ones break no program. */
#include "store/index/build/build.h"
#include "store/library/private.h"
#include "store/system/numbers.h"
#include "store/system/resources.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *msfs_version(void) {
    return MSFS_VERSION;
}

int library_fail(const struct error *cause, msfs_error *error) {
    int code = cause->code ? cause->code : EIO;
    if (error) {
        error->code = code;
        snprintf(error->message, sizeof error->message, "%s", cause->message);
    }
    return code;
}

/** `value` is NULL for a word with no '='. */
typedef bool option_handler(void *options, const char *key, char *value, struct error *error);

static bool parse_options(const char *text, option_handler *handle, void *options, struct error *error) {
    char *copy = strdup(text ? text : "");
    bool well = copy || error_memory(error);
    for (char *rest = copy, *value; well && (value = strsep(&rest, " \t\n"));) {
        if (*value) {
            const char *key = strsep(&value, "=");
            well = handle(options, key, value, error) || error_prefix(error, "option %s", key);
        }
    }
    free(copy);
    return well;
}

static bool parse_threads(const char *value, unsigned *threads, struct error *error) {
    uint64_t count;
    if (!parse_count(value, 1, MAX_THREADS, &count, error)) {
        return false;
    }
    *threads = count;
    return true;
}

static bool parse_engine(const char *name, enum engine_id *id, struct error *error) {
    return engine_parse(name, id) || error_set(error, EINVAL, "no engine is called '%s'", name);
}

static bool parse_engines(char *names, unsigned *engines, struct error *error) {
    *engines = 0;
    for (const char *name; (name = strsep(&names, ","));) {
        enum engine_id id;
        if (!parse_engine(name, &id, error)) {
            return false;
        }
        *engines |= 1U << id;
    }
    return true;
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
    if (value && strcmp(key, "threads") == 0) {
        return parse_threads(value, &options->core.threads, error);
    }
    if (value && strcmp(key, "memory") == 0) {
        return parse_size(value, &options->core.memory, error);
    }
    return error_set(error, EINVAL, "expected alphabet=A, both-strands, engine=E, threads=N or memory=SIZE");
}

int msfs_build(const char *output, const char *const *inputs, size_t count, const char *options,
               msfs_warning_handler *warn, void *context, msfs_error *error) {
    struct index_build_options build = {
        .inputs = inputs,
        .input_count = count,
        .output = output,
        .core = {.threads = usable_cores()},
        .messages = {.warning = warn, .context = context},
    };
    struct error cause;
    bool built = (count > 0 || error_set(&cause, EINVAL, "there is no input to index")) &&
                 parse_options(options, handle_build_option, &build, &cause) && index_build(&build, &cause);
    return built ? 0 : library_fail(&cause, error);
}

static bool handle_open_option(void *context, const char *key, char *value, struct error *error) {
    struct index_open_options *options = context;
    if (value && strcmp(key, "engine") == 0) {
        return parse_engine(value, &options->engine, error);
    }
    if (value && strcmp(key, "threads") == 0) {
        return parse_threads(value, &options->threads, error);
    }
    return error_set(error, EINVAL, "expected engine=E or threads=N");
}

static bool load(msfs_index *index, const char *path, const char *text, struct error *error) {
    struct index_open_options options = {.parts = INDEX_ALL, .engine = ENGINE_FASTEST, .threads = usable_cores()};
    if (!parse_options(text, handle_open_option, &options, error)) {
        return false;
    }
    index->index = index_open(path, &options, error);
    return index->index && index_info_json(index_get_info(index->index), &index->json, error) &&
           buffer_append(&index->json, "", 1, error);
}

msfs_index *msfs_open(const char *path, const char *options, msfs_error *error) {
    struct error cause;
    msfs_index *index = calloc(1, sizeof *index);
    if (index ? load(index, path, options, &cause) : error_memory(&cause)) {
        return index;
    }
    msfs_close(index);
    library_fail(&cause, error);
    return NULL;
}

void msfs_close(msfs_index *index) {
    if (index) {
        index_close(index->index);
        buffer_free(&index->json);
        free(index);
    }
}

const char *msfs_describe(const msfs_index *index) {
    return (const char *)index->json.data;
}

uint64_t msfs_record_count(const msfs_index *index) {
    return index_get_catalog(index->index)->records;
}

const char *msfs_record_name(const msfs_index *index, uint64_t record) {
    return record < msfs_record_count(index) ? catalog_name(index_get_catalog(index->index), record) : NULL;
}

uint64_t msfs_record_length(const msfs_index *index, uint64_t record) {
    return record < msfs_record_count(index) ? catalog_length(index_get_catalog(index->index), record) : 0;
}

int msfs_extract(const msfs_index *index, uint64_t record, uint64_t offset, size_t count, char *out,
                 msfs_error *error) {
    struct error cause;
    uint64_t length = msfs_record_length(index, record);
    if (record >= msfs_record_count(index)) {
        error_format(&cause, EINVAL, "there is no record %" PRIu64 " among %" PRIu64, record, msfs_record_count(index));
    } else if (offset > length || count > length - offset) {
        error_format(&cause, EINVAL, "%s has %" PRIu64 " symbols, too few for %zu from offset %" PRIu64,
                     msfs_record_name(index, record), length, count, offset);
    } else {
        index_extract(index->index, record, offset, count, (uint8_t *)out);
        return 0;
    }
    return library_fail(&cause, error);
}

/* Opening an index, and reading its records. */
#include "core/base/cancel.h"
#include "store/library/private.h"
#include "store/system/resources.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool handle_open_option(void *context, const char *key, char *value, struct error *error) {
    struct index_open_options *options = context;
    if (value && strcmp(key, "engine") == 0) {
        return library_parse_engine(value, &options->engine, error);
    }
    if (value && strcmp(key, "threads") == 0) {
        return library_parse_threads(value, &options->threads, error);
    }
    if (!value && strcmp(key, "mmap") == 0) {
        options->parts |= INDEX_MAPPED;
        return true;
    }
    if (!value && strcmp(key, "occurrences") == 0) {
        options->parts |= INDEX_OCCURRENCES;
        return true;
    }
    return error_set(error, EINVAL, "expected engine=E, mmap, occurrences or threads=N");
}

static bool load(msfs_index *index, const char *path, const char *text, struct error *error) {
    struct index_open_options options = {.parts = INDEX_ALL, .engine = ENGINE_FASTEST, .threads = usable_cores()};
    if (!library_parse_options(text, handle_open_option, &options, error)) {
        return false;
    }
    index->index = index_open(path, &options, error);
    return index->index && index_info_json(index_get_info(index->index), &index->json, error) &&
           buffer_append(&index->json, "", 1, error);
}

msfs_index *msfs_open_with(const char *path, const char *options, const msfs_control *control, msfs_error *error) {
    struct error cause;
    msfs_index *index = calloc(1, sizeof *index);
    const atomic_bool *outer = cancel_watch(&library_control(control)->cancelled);
    bool done = index ? cancel_check(&cause) && load(index, path, options, &cause) : error_memory(&cause);
    cancel_watch(outer);
    if (done) {
        return index;
    }
    msfs_close(index);
    library_fail(&cause, error);
    return NULL;
}

msfs_index *msfs_open(const char *path, const char *options, msfs_error *error) {
    return msfs_open_with(path, options, NULL, error);
}

void msfs_close(msfs_index *index) {
    if (index) {
        record_finder_free(index->finder);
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

const char *msfs_record_description(const msfs_index *index, uint64_t record) {
    return record < msfs_record_count(index) ? catalog_description(index_get_catalog(index->index), record) : NULL;
}

/* Threads that come at once may each make one. The first to finish keeps its own. */
static const struct record_finder *get_finder(const msfs_index *index, struct error *error) {
    struct record_finder *kept = index->finder;
    if (kept) {
        return kept;
    }
    struct record_finder *made = record_finder_new(index_get_catalog(index->index), error);
    if (made && !atomic_compare_exchange_strong(&((msfs_index *)index)->finder, &kept, made)) {
        record_finder_free(made);
        return kept;
    }
    return made;
}

int msfs_record_find(const msfs_index *index, const char *name, uint64_t *record, msfs_error *error) {
    struct error cause;
    const struct record_finder *finder = get_finder(index, &cause);
    bool found = finder && (record_finder_find(finder, name, strlen(name), record) ||
                            error_set(&cause, ENOENT, "no record is named '%.256s'", name));
    return found ? 0 : library_fail(&cause, error);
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

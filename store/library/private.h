/* What the library's files share. */
#pragma once

#include "store/index/index.h"
#include "store/library/msfs.h"

#include <stdatomic.h>

struct msfs_index {
    struct index *index;
    /** Ends in a NUL. */
    struct buffer json;
    /** Made when a name is first looked up. */
    _Atomic(struct record_finder *) finder;
};

struct msfs_control {
    atomic_bool cancelled;
    msfs_warning_handler *warn;
    void *warn_context;
    struct progress progress;
};

/** The control, or for NULL one that is never cancelled and has no handlers. */
const msfs_control *library_control(const msfs_control *control);

/** Copy the cause to the caller's error, if there is one, and return its code. */
int library_fail(const struct error *cause, msfs_error *error);

/** `value` is NULL for a word with no '='. */
typedef bool library_option_handler(void *options, const char *key, char *value, struct error *error);

/** Hand over each word of the text, which may be NULL. */
bool library_parse_options(const char *text, library_option_handler *handle, void *options, struct error *error);

bool library_parse_threads(const char *value, unsigned *threads, struct error *error);

bool library_parse_engine(const char *name, enum engine_id *id, struct error *error);

/** What a searcher keeps for the calls of occurrences.c. */
struct occurrence_memory;

/** Takes NULL. */
void occurrence_memory_free(struct occurrence_memory *memory);

struct searcher_parts {
    const msfs_index *index;
    const msfs_control *control;
    /** Points to NULL until it is needed. */
    struct occurrence_memory **occurrences;
};

struct searcher_parts library_searcher_parts(msfs_searcher *searcher);

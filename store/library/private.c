/* Errors, controls and options. Options are words, not a struct, so that new ones break no program. */
#include "store/library/private.h"

#include "core/engines/engines.h"
#include "store/system/numbers.h"
#include "store/system/resources.h"

#include <errno.h>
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

msfs_control *msfs_control_new(msfs_error *error) {
    msfs_control *control = calloc(1, sizeof *control);
    if (!control) {
        struct error cause;
        error_out_of_memory(&cause);
        library_fail(&cause, error);
    }
    return control;
}

void msfs_control_free(msfs_control *control) {
    free(control);
}

void msfs_control_on_warning(msfs_control *control, msfs_warning_handler *warn, void *context) {
    control->warn = warn;
    control->warn_context = context;
}

void msfs_control_on_progress(msfs_control *control, msfs_progress_handler *report, void *context) {
    control->progress = (struct progress){.report = report, .context = context};
}

void msfs_control_cancel(msfs_control *control) {
    control->cancelled = true;
}

const msfs_control *library_control(const msfs_control *control) {
    static const msfs_control none;
    return control ? control : &none;
}

/* Take the next word, which may be empty, in place. A backslash makes the character after it part of the word. */
static char *next_word(char **rest) {
    char *word = *rest;
    char *from = word;
    char *to = word;
    for (; *from && !strchr(" \t\n", *from); from++) {
        from += from[0] == '\\' && from[1];
        *to++ = *from;
    }
    *rest = *from ? from + 1 : NULL;
    *to = '\0';
    return word;
}

bool library_parse_options(const char *text, library_option_handler *handle, void *options, struct error *error) {
    char *copy = strdup(text ? text : "");
    bool well = copy || error_memory(error);
    for (char *rest = copy; well && rest;) {
        char *value = next_word(&rest);
        if (*value) {
            const char *key = strsep(&value, "=");
            well = handle(options, key, value, error) || error_prefix(error, "option %s", key);
        }
    }
    free(copy);
    return well;
}

bool library_parse_threads(const char *value, unsigned *threads, struct error *error) {
    uint64_t count;
    if (!parse_count(value, 1, MAX_THREADS, &count, error)) {
        return false;
    }
    *threads = count;
    return true;
}

bool library_parse_engine(const char *name, enum engine_id *id, struct error *error) {
    return engine_parse(name, id) || error_set(error, EINVAL, "no engine is called '%s'", name);
}

/* Sends a build's notes and warnings to its caller. */
#pragma once

#include "store/index/build/build.h"

#include <string.h>

/** What a message calls an input. */
static inline const char *input_label(const char *path) {
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

/** Format a message for a callback, which may be NULL. */
__attribute__((format(printf, 3, 4))) void build_say(void (*say)(void *, const char *), void *context,
                                                     const char *format, ...);

#define build_note(messages, ...) build_say((messages)->note, (messages)->context, __VA_ARGS__)
#define build_warning(messages, ...) build_say((messages)->warning, (messages)->context, __VA_ARGS__)

/* Sends a build's notes and warnings to its caller. */
#pragma once

#include <stdint.h>
#include <string.h>

/** For a message: "s" unless the count is 1. */
static inline const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

/** Both callbacks may be NULL. A message is one line, with no final stop or newline. */
struct build_messages {
    /** What the build chose or did. */
    void (*note)(void *context, const char *message);
    /** What the user may not have meant. */
    void (*warning)(void *context, const char *message);
    void *context;
};

/** What a message calls an input. */
static inline const char *input_label(const char *path) {
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

/** Format a message for a callback, which may be NULL. */
__attribute__((format(printf, 3, 4))) void build_say(void (*say)(void *, const char *), void *context,
                                                     const char *format, ...);

#define build_note(messages, ...) build_say((messages)->note, (messages)->context, __VA_ARGS__)
#define build_warning(messages, ...) build_say((messages)->warning, (messages)->context, __VA_ARGS__)

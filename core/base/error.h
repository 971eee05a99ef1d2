/* A function that can fail takes a struct error last, returns false or NULL, and has then filled it in. */
#pragma once

#include <stdbool.h>

struct error {
    /** An errno value: EBADMSG for malformed input or a damaged index, EINVAL for a wrong argument. */
    int code;
    /** One line for the user, with no final stop or newline. */
    char message[1024];
};

/** Fill in the error, with control characters shown as '?' so that it stays one line. */
__attribute__((format(printf, 3, 4), cold)) void error_format(struct error *error, int code, const char *format, ...);

/** Put context, such as a file's name, and ": " before the message. */
__attribute__((format(printf, 2, 3), cold)) void error_prepend(struct error *error, const char *format, ...);

/** Fill in the error from errno, as "context: cause". */
__attribute__((format(printf, 2, 3), cold)) void error_from_errno(struct error *error, const char *format, ...);

__attribute__((cold)) void error_out_of_memory(struct error *error);

static inline bool error_false(void) {
    return false;
}

/* The same as expressions that are false, for `return error_set(...)`. As macros, static analysis sees the value. */
#define error_set(...) (error_format(__VA_ARGS__), error_false())
#define error_prefix(...) (error_prepend(__VA_ARGS__), error_false())
#define error_system(...) (error_from_errno(__VA_ARGS__), error_false())
#define error_memory(error) (error_out_of_memory(error), error_false())

#include "core/base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A long context is cut short, so that the cause after it survives. */
enum {
    CONTEXT_SIZE = 512
};

void error_format(struct error *error, int code, const char *format, ...) {
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *c = message; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == 0x7f) {
            *c = '?';
        }
    }
    error->code = code;
    memcpy(error->message, message, strlen(message) + 1);
}

void error_prepend(struct error *error, const char *format, ...) {
    char context[CONTEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    error_format(error, error->code, "%s: %s", context, error->message);
}

void error_from_errno(struct error *error, const char *format, ...) {
    int code = errno;
    char context[CONTEXT_SIZE];
    char cause[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    error_format(error, code, "%s: %s", context, strerror_r(code, cause, sizeof cause));
}

void error_out_of_memory(struct error *error) {
    error_format(error, ENOMEM, "out of memory");
}

#include "store/index/build/messages.h"

#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>

void build_say(void (*say)(void *, const char *), void *context, const char *format, ...) {
    if (say) {
        struct error line;
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(line.message, sizeof line.message, format, arguments);
        va_end(arguments);
        error_format(&line, 0, "%s", line.message);
        say(context, line.message);
    }
}

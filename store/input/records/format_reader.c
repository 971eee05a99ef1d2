#include "store/input/records/format_reader.h"

#include <stdarg.h>
#include <stdio.h>

void record_input_warn(struct record_input *input, const char *format, ...) {
    struct error before = input->warning;
    char text[sizeof before.message];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    if (before.message[0]) {
        error_format(&input->warning, 0, "%s; %s", before.message, text);
    } else {
        error_format(&input->warning, 0, "%s%s%s", input->name ? input->name : "", input->name ? ": " : "", text);
    }
}

/* Messages on standard error. They pass through struct error, which keeps a file's odd name from breaking the line. */
#include "tools/msfs/command.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((format(printf, 3, 0))) static void report(const char *before, const char *after, const char *format,
                                                         va_list values) {
    struct error line;
    vsnprintf(line.message, sizeof line.message, format, values);
    error_format(&line, 0, "%s", line.message);
    fprintf(stderr, "msfs: %s%s%s\n", before, line.message, after);
}

void usage_error(const struct arguments *arguments, const char *format, ...) {
    char pointer[64] = " (see 'msfs --help')";
    if (arguments->command) {
        snprintf(pointer, sizeof pointer, " (see 'msfs %s --help')", arguments->command->name);
    }
    va_list values;
    va_start(values, format);
    report("", pointer, format, values);
    va_end(values);
    exit(EXIT_USAGE);
}

enum exit_status report_error(const struct error *error) {
    report_note("%s", error->message);
    return EXIT_FAILED;
}

void report_warning(const char *format, ...) {
    va_list values;
    va_start(values, format);
    report("warning: ", "", format, values);
    va_end(values);
}

void report_note(const char *format, ...) {
    va_list values;
    va_start(values, format);
    report("", "", format, values);
    va_end(values);
}

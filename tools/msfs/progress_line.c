#include "tools/msfs/progress_line.h"

#include "store/system/stopwatch.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_TO_END "\033[K"
#define REDRAW_SECONDS 0.1
/* Before this the rate says little. */
#define ESTIMATE_SECONDS 1.0

static const char bar[] = "####################";

static const char *format_duration(double seconds, char out[32]) {
    long whole = seconds < 1e9 ? (long)seconds : 1000000000;
    if (whole < 3600) {
        snprintf(out, 32, "%ld:%02ld", whole / 60, whole % 60);
    } else {
        snprintf(out, 32, "%ld:%02ld:%02ld", whole / 3600, whole / 60 % 60, whole % 60);
    }
    return out;
}

/* A line that wrapped could not be redrawn. */
static int usable_columns(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1 : 79;
}

static void draw(struct progress_line *line, double now, uint64_t done, uint64_t total) {
    char text[256];
    char duration[32];
    int size = snprintf(text, sizeof text, "%s  %s", format_duration(now - line->started, duration), line->phase);
    if (total > 0 && done <= total) {
        double part = (double)done / (double)total;
        int width = sizeof bar - 1;
        size += snprintf(text + size, sizeof text - size, "  [%-*.*s] %3d%%", width, (int)(part * width), bar,
                         (int)(part * 100));
        double spent = now - line->phase_started;
        if (spent >= ESTIMATE_SECONDS && done > line->first_done) {
            double left = spent * (double)(total - done) / (double)(done - line->first_done);
            snprintf(text + size, sizeof text - size, "  %s left", format_duration(left + 0.5, duration));
        }
    }
    fprintf(stderr, "\r%.*s" ERASE_TO_END, usable_columns(), text);
    line->drawn = now;
    line->showing = true;
}

static bool in_background(void) {
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

static void report(void *context, const char *phase, uint64_t done, uint64_t total) {
    struct progress_line *line = context;
    double now = stopwatch_now();
    bool new_phase = strncmp(phase, line->phase, sizeof line->phase - 1) != 0 || done < line->first_done;
    if (new_phase) {
        snprintf(line->phase, sizeof line->phase, "%s", phase);
        line->phase_started = now;
        line->first_done = done;
    }
    if ((new_phase || now - line->drawn >= REDRAW_SECONDS) && !in_background()) {
        draw(line, now, done, total);
    }
}

struct progress progress_line_start(struct progress_line *line) {
    *line = (struct progress_line){.started = stopwatch_now()};
    const char *terminal = getenv("TERM");
    bool wanted = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    return (struct progress){wanted ? report : NULL, line};
}

void progress_line_clear(struct progress_line *line) {
    if (line->showing) {
        fputs("\r" ERASE_TO_END, stderr);
        line->showing = false;
    }
}

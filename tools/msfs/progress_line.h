/* One line on standard error with the phase, a bar and the time left, redrawn in place. Only on a terminal. */
#pragma once

#include "core/base/progress.h"

#include <stdbool.h>

struct progress_line {
    char phase[64];
    /** In seconds. The rate is measured from the phase's first report. */
    double started;
    double phase_started;
    double drawn;
    uint64_t first_done;
    bool showing;
};

/** What to give to the work, which has no callback unless standard error is a terminal. */
struct progress progress_line_start(struct progress_line *line);

/** Erase the line, before a message and at the end. The next report draws it again. */
void progress_line_clear(struct progress_line *line);

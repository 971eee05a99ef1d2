/* Adds up stretches of wall time. For one thread at a time. */
#pragma once

#include <time.h>

/** Zeroed, it stands at 0. */
struct stopwatch {
    /** Meaningless while it runs. */
    double seconds;
};

/** Seconds on CLOCK_MONOTONIC. */
static inline double stopwatch_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline void stopwatch_start(struct stopwatch *watch) {
    watch->seconds -= stopwatch_now();
}

static inline void stopwatch_stop(struct stopwatch *watch) {
    watch->seconds += stopwatch_now();
}

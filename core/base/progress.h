/* How long work tells its caller where it stands. */
#pragma once

#include <stdint.h>

/** `report` may be NULL. It is called from one thread at a time, and `total` is 0 where it is unknown. */
struct progress {
    void (*report)(void *context, const char *phase, uint64_t done, uint64_t total);
    void *context;
};

static inline void progress_report(const struct progress *progress, const char *phase, uint64_t done, uint64_t total) {
    if (progress->report) {
        progress->report(progress->context, phase, done, total);
    }
}

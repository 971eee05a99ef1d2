/* How work that may go on for long asks whether it is still wanted. */
#pragma once

#include "core/base/error.h"

#include <stdint.h>

/** `go_on` may be NULL. It is asked every few milliseconds, and stops the work by failing. */
struct interrupt {
    bool (*go_on)(void *context, struct error *error);
    void *context;
};

static inline bool interrupt_go_on(const struct interrupt *interrupt, struct error *error) {
    return !interrupt->go_on || interrupt->go_on(interrupt->context, error);
}

/** Add steps of some nanoseconds each to the caller's count, and ask once there have been enough. */
static inline bool interrupt_after(const struct interrupt *interrupt, uint64_t *steps, uint64_t more,
                                   struct error *error) {
    *steps += more;
    if (*steps < 1 << 17) {
        return true;
    }
    *steps = 0;
    return interrupt_go_on(interrupt, error);
}

/* How work that may go on for long asks whether it is still wanted. */
#pragma once

#include "core/base/error.h"

/** `go_on` may be NULL. It is asked every few milliseconds, and stops the work by failing. */
struct interrupt {
    bool (*go_on)(void *context, struct error *error);
    void *context;
};

static inline bool interrupt_go_on(const struct interrupt *interrupt, struct error *error) {
    return !interrupt->go_on || interrupt->go_on(interrupt->context, error);
}

#include "core/base/cancel.h"

#include <errno.h>

static _Thread_local const atomic_bool *watched;

const atomic_bool *cancel_watch(const atomic_bool *flag) {
    const atomic_bool *before = watched;
    watched = flag;
    return before;
}

const atomic_bool *cancel_flag(void) {
    return watched;
}

bool cancel_check(struct error *error) {
    return !watched || !*watched || error_set(error, ECANCELED, "cancelled");
}

/*
 * Stopping long work from another thread. The flag belongs to a thread and the workers that it starts, so that the
 * phases of a build need not pass it down: workers_run looks at it before each task.
 */
#pragma once

#include "core/base/error.h"

#include <stdatomic.h>

/** Make this the calling thread's flag, or with NULL leave it none. Returns the one before, to be put back. */
const atomic_bool *cancel_watch(const atomic_bool *flag);

/** The calling thread's flag, or NULL. */
const atomic_bool *cancel_flag(void);

/** Fails with ECANCELED if the calling thread's flag is set. */
bool cancel_check(struct error *error);

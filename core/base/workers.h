/* What every heavy phase of a build needs: threads, and memory that is cheap to reach at random. */
#pragma once

#include "core/base/error.h"

#include <pthread.h>
#include <stddef.h>
#include <stdint.h>

/** `worker` is below the number of threads, and no two tasks that run at once have the same. */
typedef bool worker_task(void *context, unsigned worker, uint64_t index, struct error *error);

/**
 * Run tasks 0 to count - 1, which start in that order, on up to `threads` threads, the caller's among them. After a
 * failure no more start, and the error is that of the lowest task that failed.
 */
bool workers_run(unsigned threads, uint64_t count, worker_task *task, void *context, struct error *error);

/** Lets each task of one workers_run end with a step that comes after those of all lower tasks. */
struct turns {
    pthread_mutex_t lock;
    pthread_cond_t passed;
    uint64_t current;
    bool failed;
};

#define TURNS_INITIALIZER                                                                                              \
    { PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0, false }

/** Wait until all lower tasks have passed. Fails if one of them has failed. A task may call this many times. */
bool turns_await(struct turns *turns, uint64_t index, struct error *error);

/** Every task must end with this, whether it has succeeded or not. Returns `ok`. */
bool turns_pass(struct turns *turns, uint64_t index, bool ok);

/** Zeros, on huge pages if there are many, with 8 spare bytes after them. Release them with free. */
__attribute__((malloc)) void *large_alloc(uint64_t count, size_t item_size, struct error *error);

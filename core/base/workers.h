/* What all heavy work needs: threads, and memory that is cheap to reach at random. */
#pragma once

#include "core/base/error.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

/** `worker` is below the number of threads, and no two tasks that run at once have the same. */
typedef bool worker_task(void *context, unsigned worker, uint64_t index, struct error *error);

/**
 * Run tasks 0 to count - 1, which start in that order, on up to `threads` threads, the caller's among them. After a
 * failure no more start, and the error is that of the lowest task that failed. Cancelling (cancel.h) is a failure.
 */
bool workers_run(unsigned threads, uint64_t count, worker_task *task, void *context, struct error *error);

enum {
    TURNS_QUEUES = 16
};

/** Lets tasks, which are numbered from 0, take a step one at a time and in that order. */
struct turns {
    /** The task whose turn it is. */
    _Atomic uint64_t current;
    bool failed;
    pthread_mutex_t lock;
    /** By the task's number, so that passing a turn does not wake every thread. */
    pthread_cond_t passed[TURNS_QUEUES];
};

#define TURNS_FOUR(x) x, x, x, x
#define TURNS_INITIALIZER                                                                                              \
    {                                                                                                                  \
        0, false, PTHREAD_MUTEX_INITIALIZER, {                                                                         \
            TURNS_FOUR(TURNS_FOUR(PTHREAD_COND_INITIALIZER))                                                           \
        }                                                                                                              \
    }

/** Whether all lower tasks have passed, and this one has not. */
static inline bool turns_have_reached(const struct turns *turns, uint64_t index) {
    return atomic_load_explicit(&turns->current, memory_order_acquire) == index;
}

/** Wait until all lower tasks have passed. ECANCELED if one has failed. A task may call this many times. */
bool turns_await(struct turns *turns, uint64_t index, struct error *error);

/** Wait for the task's turn, and end it. If it is not `ok`, all higher tasks fail. Returns `ok`. */
bool turns_pass(struct turns *turns, uint64_t index, bool ok);

/** Fail all who wait, now or later. A task that gives up must call this or turns_pass. */
void turns_cancel(struct turns *turns);

/** Zeros, on huge pages if there are many, with 8 spare bytes after them. Release them with free. */
__attribute__((malloc)) void *large_alloc(uint64_t count, size_t item_size, struct error *error);

/*
 * Slow work that several requests may wait for: loading an index, a search, counting a view. It runs on a thread of its
 * own, so that a waiter can leave at once, and it is cancelled soon after the last one has left.
 */
#pragma once

#include "fs/base/fs.h"

#include <stdatomic.h>

struct task;

struct task_type {
    /** Called with the lock held, which it should let go of for all that is slow. */
    bool (*work)(struct task *task, struct error *error);
    /** Called last, to drop the reference that was taken on the task's owner before task_start. */
    void (*release)(struct task *task);
};

enum task_state {
    TASK_IDLE,
    TASK_RUNNING,
    TASK_DONE,
    TASK_FAILED,
};

struct task {
    struct fs *fs;
    const struct task_type *type;
    void *owner;
    enum task_state state;
    /** ECANCELED if nobody wanted it. */
    struct failure failure;
    /** Whether to go on with no waiters. */
    bool background;
    /** Set by task_poll, for the work to read at any time. */
    atomic_bool cancelled;

    unsigned waiters;
    /** The request whose thread is doing the work, if any. */
    const struct request *runner;
    double started;
    double last_wanted;
    double ended;
    pthread_cond_t finished;
};

void task_init(struct task *task, struct fs *fs, const struct task_type *type, void *owner);

void task_destroy(struct task *task);

/**
 * Start a task that is not running. For work that is quicker than starting a thread, pass the request as `runner`: its
 * thread then does the work before this returns. Unlocks.
 */
void task_start(struct task *task, const struct request *runner);

/** Mark a task as failed before it could start. */
void task_fail(struct task *task, const struct error *error);

/** For the work to call now and then, with the lock held. True if it should stop, and fail with ECANCELED. */
bool task_poll(struct task *task);

/** When a waiter gives up. Any member may be zero. */
struct wait_limit {
    /** Once this is interrupted. */
    const struct request *request;
    /** Once this is cancelled. */
    struct task *task;
    /** At this time, by stopwatch_now. */
    double until;
};

/** Wait until the task is not running. Returns 0, the task's errno, or EINTR if the limit came first. Unlocks. */
int task_wait(struct task *task, struct wait_limit limit);

/** Whether it has failed for a cause that may pass, and long enough ago to try again. */
bool task_worth_retrying(const struct task *task);

/*
 * Slow work that several requests may wait for: loading an index, a search, counting a view. It runs on a thread of its
 * own, so that a waiter can leave at once, and it is cancelled soon after the last one has left.
 *
 * Searches and counts run within the mount's budget (fs/base/budget.h). One that waits for its place has no thread.
 */
#pragma once

#include "fs/base/fs.h"

#include <stdatomic.h>

struct task;

struct task_type {
    /**
     * Called with the lock held, which it should let go of for all that is slow. If it is `budgeted`, it may be
     * cancelled and later called again, to start from the beginning.
     */
    bool (*work)(struct task *task, struct error *error);
    /** Called last, to drop the reference that was taken on the task's owner before task_start. */
    void (*release)(struct task *task);
    bool budgeted;
    /** Whether the work can use more threads than its own. It keeps to entry.threads in all. */
    bool parallel;
};

enum task_state {
    TASK_IDLE,
    /** Or waiting to. */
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
    /** Nobody wants it any more. */
    bool abandoned;
    /** The work should stop, for good or for now. It may read this at any time. */
    atomic_bool cancelled;
    struct budget_entry entry;
    /** Whether a thread is doing the work. */
    bool working;
    /** The task that must end before this one can run, or NULL. */
    const struct task *blocker;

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
 * Start a task that is not running, and whose owner the caller holds. `size` is its size for the budget. For work that
 * is quicker than starting a thread, pass the request as `runner`: if there is a place, its thread does the work before
 * this returns. Unlocks.
 */
void task_start(struct task *task, uint64_t size, const struct request *runner);

/** Cancel the budgeted tasks that nobody wants, and start or stop the others as the budget says. */
void tasks_review(struct fs *fs);

/** Mark a task as failed before it could start. */
void task_fail(struct task *task, const struct error *error);

/** For the work to call now and then, with the lock held. True if it should stop, and fail with ECANCELED. */
bool task_poll(struct task *task);

/** When a waiter gives up. Any member may be zero. */
struct wait_limit {
    /** Once this is interrupted. */
    const struct request *request;
    /** At once, for a budgeted task's work, which should then fail. It is called again when the wait is over. */
    struct task *task;
    /** At this time, by stopwatch_now. */
    double until;
};

/** Wait until the task is not running. Returns 0, the task's errno, or EINTR if the limit came first. Unlocks. */
int task_wait(struct task *task, struct wait_limit limit);

/** Whether it has failed for a cause that may pass, and long enough ago to try again. */
bool task_worth_retrying(const struct task *task);

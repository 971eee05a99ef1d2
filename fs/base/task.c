#include "fs/base/task.h"

#include "store/system/stopwatch.h"

#include <errno.h>
#include <stddef.h>

/** How often a waiter looks for an interrupt. */
static const double POLL_SECONDS = 0.02;
/** A review visits every task, so polls start one only this often. */
static const double REVIEW_SECONDS = 0.005;
/** Work outlives its last waiter by this much, since a program that gets EINTR often asks again. */
static const double GRACE_SECONDS = 0.1;
/** A failure stands this long, or as long as the work took, so that `ls -l` does not repeat it for each view. */
static const double FAILURE_SECONDS = 2;

void task_init(struct task *task, struct fs *fs, const struct task_type *type, void *owner) {
    *task = (struct task){.fs = fs, .type = type, .owner = owner};
    fs_condition_init(&task->finished);
}

void task_destroy(struct task *task) {
    failure_clear(&task->failure);
    pthread_cond_destroy(&task->finished);
}

static void finish(struct task *task, const struct error *error) {
    if (task->type->budgeted) {
        budget_remove(&task->fs->budget, &task->entry);
    }
    if (error) {
        failure_set(&task->failure, error);
    }
    task->state = error ? TASK_FAILED : TASK_DONE;
    task->ended = stopwatch_now();
    pthread_cond_broadcast(&task->finished);
    task->type->release(task);
}

static void run(struct task *task) {
    struct fs *fs = task->fs;
    struct error error;
    bool done = task->type->work(task, &error);
    task->working = false;
    if (task->runner) {
        task->last_wanted = stopwatch_now();
        task->runner = NULL;
    }
    if (!done && task->cancelled && !task->abandoned) {
        task->cancelled = false;
        budget_requeue(&task->entry);
    } else {
        finish(task, done ? NULL : &error);
    }
    tasks_review(fs);
}

static void *run_thread(void *argument) {
    struct task *task = argument;
    struct fs *fs = task->fs;
    fs_lock(fs);
    run(task);
    fs->task_threads--;
    pthread_cond_broadcast(&fs->changed);
    fs_unlock(fs);
    return NULL;
}

/** False if the task has failed for want of a thread. */
static bool start_thread(struct task *task) {
    pthread_t thread;
    errno = pthread_create(&thread, NULL, run_thread, task);
    if (errno == 0) {
        pthread_detach(thread);
        task->fs->task_threads++;
        task->working = true;
        return true;
    }
    struct error error;
    error_from_errno(&error, "cannot start a thread");
    finish(task, &error);
    return false;
}

static void check_wanted(struct task *task) {
    bool unwanted =
        task->waiters == 0 && !task->background &&
        (task->runner ? request_interrupted(task->runner) : stopwatch_now() > task->last_wanted + GRACE_SECONDS);
    if (unwanted || task->fs->stopping || fuse_session_exited(task->fs->session)) {
        task->abandoned = true;
        task->cancelled = true;
    }
}

static struct task *task_of(struct budget_entry *entry) {
    return (struct task *)((char *)entry - offsetof(struct task, entry));
}

static void review_before_budget(struct task *task) {
    check_wanted(task);
    if (task->working) {
        return;
    }
    if (task->abandoned) {
        struct error error;
        error_format(&error, ECANCELED, "cancelled");
        finish(task, &error);
        return;
    }
    task->blocker = task->blocker && task->blocker->state == TASK_RUNNING ? task->blocker : NULL;
    task->entry.state = task->blocker ? BUDGET_BLOCKED : BUDGET_QUEUED;
}

/** False if a place has come free again. */
static bool follow_budget(struct task *task) {
    if (task->entry.state == BUDGET_EVICTED) {
        task->cancelled = true;
    }
    if (task->entry.state != BUDGET_RUNNING || task->working) {
        return true;
    }
    task->working = task->runner != NULL;
    return task->working || start_thread(task);
}

void tasks_review(struct fs *fs) {
    /* A task that is listed holds its own owner, so finishing one frees no other. */
    struct budget_entry *next;
    for (struct budget_entry *entry = fs->budget.entries; entry; entry = next) {
        next = entry->next;
        review_before_budget(task_of(entry));
    }
    fs->reviewed = stopwatch_now();
    for (bool settled = false; !settled;) {
        budget_update(&fs->budget, fs->reviewed);
        settled = true;
        for (struct budget_entry *entry = fs->budget.entries; entry; entry = next) {
            next = entry->next;
            settled &= follow_budget(task_of(entry));
        }
    }
}

static void review_if_due(struct fs *fs) {
    if (stopwatch_now() > fs->reviewed + REVIEW_SECONDS) {
        tasks_review(fs);
    }
}

void task_start(struct task *task, uint64_t size, const struct request *runner) {
    failure_clear(&task->failure);
    task->state = TASK_RUNNING;
    task->abandoned = false;
    task->cancelled = false;
    task->blocker = NULL;
    task->started = task->last_wanted = stopwatch_now();
    if (!task->type->budgeted) {
        start_thread(task);
        return;
    }
    task->runner = runner;
    budget_add(&task->fs->budget, &task->entry, size, task->type->parallel);
    tasks_review(task->fs);
    if (runner && task->working) {
        run(task);
    } else {
        task->runner = NULL;
    }
}

void task_fail(struct task *task, const struct error *error) {
    failure_set(&task->failure, error);
    task->state = TASK_FAILED;
    task->started = task->ended = stopwatch_now();
}

bool task_poll(struct task *task) {
    check_wanted(task);
    review_if_due(task->fs);
    return task->cancelled;
}

int task_wait(struct task *task, struct wait_limit limit) {
    if (task->state == TASK_RUNNING && limit.task) {
        limit.task->blocker = task;
        limit.task->cancelled = true;
    } else if (task->state == TASK_RUNNING) {
        task->waiters++;
        while (task->state == TASK_RUNNING && !(limit.request && request_interrupted(limit.request)) &&
               !(limit.until > 0 && stopwatch_now() > limit.until)) {
            fs_wait(task->fs, &task->finished, POLL_SECONDS);
            review_if_due(task->fs);
        }
        task->waiters--;
        task->last_wanted = stopwatch_now();
    }
    return task->state == TASK_RUNNING ? EINTR : task->failure.code;
}

bool task_worth_retrying(const struct task *task) {
    int code = task->failure.code;
    if (task->state != TASK_FAILED || code == EBADMSG || code == EFBIG) {
        return false;
    }
    double since = stopwatch_now() - task->ended;
    return code == ECANCELED || (since > FAILURE_SECONDS && since > task->ended - task->started);
}

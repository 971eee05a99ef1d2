#include "fs/base/task.h"

#include "store/system/stopwatch.h"

#include <errno.h>

/** How often a waiter looks for an interrupt. */
static const double POLL_SECONDS = 0.02;
/** Work outlives its last waiter by this much, since a program that gets EINTR often asks again. */
static const double GRACE_SECONDS = 0.1;
/** A failure stands for this long, or as long as the work took, so that one `ls -l` does not repeat it for each view.
 */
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
    if (error) {
        failure_set(&task->failure, error);
    }
    task->state = error ? TASK_FAILED : TASK_DONE;
    task->runner = NULL;
    task->ended = stopwatch_now();
    pthread_cond_broadcast(&task->finished);
    task->type->release(task);
}

static void run(struct task *task) {
    struct error error;
    finish(task, task->type->work(task, &error) ? NULL : &error);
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

void task_start(struct task *task, const struct request *runner) {
    failure_clear(&task->failure);
    task->state = TASK_RUNNING;
    task->cancelled = false;
    task->runner = runner;
    task->started = task->last_wanted = stopwatch_now();
    if (runner) {
        run(task);
        return;
    }
    pthread_t thread;
    int code = pthread_create(&thread, NULL, run_thread, task);
    if (code == 0) {
        pthread_detach(thread);
        task->fs->task_threads++;
        return;
    }
    struct error error;
    errno = code;
    error_from_errno(&error, "cannot start a thread");
    finish(task, &error);
}

void task_fail(struct task *task, const struct error *error) {
    failure_set(&task->failure, error);
    task->state = TASK_FAILED;
    task->started = task->ended = stopwatch_now();
}

bool task_poll(struct task *task) {
    bool unwanted =
        task->waiters == 0 && !task->background &&
        (task->runner ? request_interrupted(task->runner) : stopwatch_now() > task->last_wanted + GRACE_SECONDS);
    if (unwanted || task->fs->stopping || fuse_session_exited(task->fs->session)) {
        task->cancelled = true;
    }
    return task->cancelled;
}

int task_wait(struct task *task, struct wait_limit limit) {
    if (task->state == TASK_RUNNING) {
        task->waiters++;
        while (task->state == TASK_RUNNING && !(limit.request && request_interrupted(limit.request)) &&
               !(limit.task && task_poll(limit.task)) && !(limit.until > 0 && stopwatch_now() > limit.until)) {
            fs_wait(task->fs, &task->finished, POLL_SECONDS);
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

#include "fs/base/fs.h"

#include "fs/base/process.h"
#include "store/system/stopwatch.h"

#include <stdlib.h>
#include <string.h>

enum {
    LEAST_GARBAGE = 512
};

struct timespec fs_now(void) {
    /* The clock that files on disk get their times from, so that make can compare the two. */
    struct timespec now;
    clock_gettime(CLOCK_REALTIME_COARSE, &now);
    return now;
}

void fs_condition_init(pthread_cond_t *condition) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

void fs_wait(struct fs *fs, pthread_cond_t *condition, double seconds) {
    double end = stopwatch_now() + seconds;
    struct timespec until = {.tv_sec = (time_t)end};
    until.tv_nsec = (long)((end - (double)until.tv_sec) * 1e9);
    pthread_cond_timedwait(condition, &fs->lock, &until);
}

/* A sweep visits every node, so the more there are, the more garbage it waits for. */
bool fs_sweep_is_due(const struct fs *fs) {
    return fs->garbage >= LEAST_GARBAGE + fs->nodes.count / 16;
}

void fs_note_garbage(struct fs *fs) {
    fs->garbage++;
    if (fs_sweep_is_due(fs)) {
        pthread_cond_signal(&fs->sweep_wanted);
    }
}

bool request_interrupted(const struct request *request) {
    /*
     * The kernel interrupts for any signal, but `cat result` must not fail because it was stopped, nor a shell's
     * `[ -s result ]` because a job has ended. No answer makes the kernel restart the call, so these go on waiting.
     */
    return fuse_session_exited(request->fs->session) ||
           (fuse_req_interrupted(request->fuse) && !process_signals_can_wait(request->thread));
}

void failure_set(struct failure *failure, const struct error *error) {
    free(failure->message);
    *failure = (struct failure){.code = error->code, .message = strdup(error->message)};
}

void failure_clear(struct failure *failure) {
    free(failure->message);
    *failure = (struct failure){0};
}

const char *failure_message(const struct failure *failure) {
    return failure->message ? failure->message : strerror(failure->code);
}

/*
 * What all parts of a mount share. The folders depend one way: daemon, tree, queries, results, indexes, base.
 *
 * One lock guards everything in fs/. Every request and every task runs with it held, and lets go of it only around slow
 * work and while it waits. A function that does so is marked "Unlocks": across it, the caller can rely only on what it
 * holds a reference to. Each request has a thread to itself, so a request simply waits for what it needs.
 *
 * Functions that answer a request return 0 or an errno.
 */
#pragma once

#include "fs/base/budget.h"
#include "fs/base/map.h"
#include "fs/base/settings.h"
#include "fs/base/state.h"
#include "store/cache/cache.h"

#include <fuse_lowlevel.h>
#include <pthread.h>
#include <time.h>

struct fs {
    /* Constant. */
    struct fs_settings settings;
    /** Whether the source is one index, and not a directory of them. */
    bool single;
    /** Whether the ids in requests are those of /proc. */
    bool sees_callers;
    uid_t uid;
    gid_t gid;
    struct timespec mount_time;
    struct state_directory state;
    struct cache *cache;
    struct fuse_session *session;
    /** The mount's own st_dev, or 0 if that is unknown. */
    dev_t device;
    /** The process of auto_unmount or 0, and the pipe whose closing tells it that the daemon is dead. */
    pid_t unmounter;
    int unmounter_pipe;

    pthread_mutex_t lock;
    /** Broadcast when a query stops being busy, and when the thread of a task ends. */
    pthread_cond_t changed;
    bool stopping;
    /** The last number given to a version of a query or of an index. */
    uint64_t serial;
    struct map indexes;
    /** Of the nodes' `id` members. */
    struct map nodes;
    uint64_t nodes_made;
    /** Of the handles, so that those still open at the end can be closed. */
    struct map handles;
    uint64_t handles_made;
    unsigned task_threads;
    struct budget budget;
    /** When tasks_review last ran. */
    double reviewed;
    /** Counts what may have left something for the sweeper (fs/daemon/sweeper.h). */
    unsigned garbage;
    pthread_cond_t sweep_wanted;
};

/** A request from the kernel. */
struct request {
    struct fs *fs;
    fuse_req_t fuse;
    uid_t uid;
    gid_t gid;
    /** A thread's id, or 0 if the caller is in a pid namespace that this process cannot see. */
    pid_t thread;
};

static inline void fs_lock(struct fs *fs) {
    pthread_mutex_lock(&fs->lock);
}

static inline void fs_unlock(struct fs *fs) {
    pthread_mutex_unlock(&fs->lock);
}

struct timespec fs_now(void);

/** Make a condition for fs_wait. */
void fs_condition_init(pthread_cond_t *condition);

/** Wait for a signal, but no longer than this. Unlocks. */
void fs_wait(struct fs *fs, pthread_cond_t *condition, double seconds);

/** Count something that may have left garbage, and wake the sweeper when there is enough. */
void fs_note_garbage(struct fs *fs);

bool fs_sweep_is_due(const struct fs *fs);

/** Whether the caller has stopped waiting, or the mount is ending. */
bool request_interrupted(const struct request *request);

/** An error that is kept. Zeroed, it is none. */
struct failure {
    int code;
    /** May be NULL. */
    char *message;
};

void failure_set(struct failure *failure, const struct error *error);

void failure_clear(struct failure *failure);

const char *failure_message(const struct failure *failure);

/*
 * Whose query is whose, for one index. A query is noted at each step of its writer's line of ancestors, and a reader
 * takes the newest at the first step of its own line that has any. Queries are known by their serial numbers, which
 * rise from 1. The table has a lock of its own, since it reads /proc: call it without the mount's.
 */
#pragma once

#include "fs/base/map.h"

#include <pthread.h>
#include <sys/types.h>

struct callers {
    pthread_mutex_t lock;
    struct map table;
};

void callers_init(struct callers *callers);

void callers_destroy(struct callers *callers);

/** Returns 0, ESRCH if the thread cannot be seen, or ENOMEM. */
int callers_note(struct callers *callers, uid_t user, pid_t thread, uint64_t query);

/** Set *query to the caller's, or to 0 if it has none. Returns 0 or ESRCH. */
int callers_find(struct callers *callers, uid_t user, pid_t thread, uint64_t *query);

/**
 * Forget the processes that have ended. Returns the queries that someone can still find, in rising order and perhaps
 * repeated, in an array for the caller to free; NULL for want of memory.
 */
uint64_t *callers_sweep(struct callers *callers, size_t *count);

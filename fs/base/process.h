/* What /proc says of a process or a thread, and going into the background. Thread-safe. */
#pragma once

#include "core/base/error.h"

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/** Ids are used again, but not within a clock tick. A process and its main thread are one and the same. */
struct process {
    pid_t id;
    uint64_t start;
};

/** A thread, its process, or one of the processes above that. */
struct process_ancestor {
    struct process process;
    /** A thread's process, or a process's parent. 0 at the top. */
    pid_t above;
};

/** Start at a thread. False if it is gone or hidden. */
bool ancestor_start(struct process_ancestor *ancestor, pid_t thread);

/** Go up a step. False if there is none. */
bool ancestor_climb(struct process_ancestor *ancestor);

/** A zombie is not running. */
bool process_running(struct process process);

/**
 * Whether no signal that is pending for a thread asks it to give up, as SIGCHLD and those that stop and continue it do
 * not. There may be none at all: SIGCONT takes away a SIGSTOP, and a debugger or a cgroup's freezer sends none. False
 * if the thread cannot be seen.
 */
bool process_signals_can_wait(pid_t thread);

/** Whether /proc numbers processes as this one's pid namespace does, and so as the kernel's requests do. */
bool process_ids_agree(void);

/** Leave the terminal's session, and put /dev/null in place of the standard streams. */
bool process_detach(struct error *error);

/** Close all descriptors but these and the standard streams, so as not to hold up a pipeline, make or flock. */
void process_close_others(const int *keep, size_t count);

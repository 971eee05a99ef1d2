/* What /proc says of a process or a thread. Thread-safe. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/** Ids are used again, but not within a clock tick. A process and its main thread are one and the same. */
struct process {
    pid_t id;
    uint64_t start;
};

/** A thread, its process, or one of the processes above that. */
struct ancestor {
    struct process process;
    /** A thread's process, or a process's parent. 0 at the top. */
    pid_t above;
};

/** Start at a thread. False if it is gone or hidden. */
bool ancestor_start(struct ancestor *ancestor, pid_t thread);

/** Go up a step. False if there is none. */
bool ancestor_climb(struct ancestor *ancestor);

/** A zombie is not running. */
bool process_running(struct process process);

/** Whether a thread has signals pending, and all are of the kinds that ask nobody to stop, such as SIGCHLD. */
bool process_signals_can_wait(pid_t thread);

/** Whether /proc numbers processes as this one's pid namespace does, and so as the kernel's requests do. */
bool process_ids_agree(void);

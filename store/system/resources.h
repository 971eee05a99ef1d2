/* What this process may use, which in a container or a cluster job is less than the machine has. Thread-safe. */
#pragma once

#include <stdint.h>

/** The cores in the affinity mask, capped by the cgroups' CPU quota, rounded up. From 1 to MAX_THREADS. */
unsigned usable_cores(void);

/** The machine's memory in bytes, capped by the cgroups' limits and `ulimit -m`. Other processes may hold some of it.
 */
uint64_t usable_memory(void);

/** UINT64_MAX stands for no limit. */
struct cgroup_limits {
    uint64_t cores;
    uint64_t memory;
};

/**
 * The tightest limits of the cgroups (version 1 or 2) that `membership` lists and of their ancestors. The two paths
 * stand for /proc/self/cgroup and /sys/fs/cgroup. What cannot be read sets no limit.
 */
struct cgroup_limits cgroup_limits(const char *membership, const char *hierarchy);

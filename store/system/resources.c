#include "store/system/resources.h"

#include "core/base/minmax.h"
#include "store/system/numbers.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Number `field`, from 0, of a control file's line. 0 if there is none, as for "max" and -1, which mean no limit. */
static uint64_t read_control(const char *directory, const char *name, int field) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", directory, name) >= (int)sizeof path) {
        return 0;
    }
    FILE *file = fopen(path, "re");
    if (!file) {
        return 0;
    }
    char line[64];
    char *rest = fgets(line, sizeof line, file);
    fclose(file);
    long long value = 0;
    for (int i = 0; rest && i <= field; i++) {
        value = strtoll(rest, &rest, 10);
    }
    return value > 0 ? (uint64_t)value : 0;
}

static void limit_cores(struct cgroup_limits *limits, uint64_t quota, uint64_t period) {
    if (quota && period) {
        limits->cores = min_u64(limits->cores, (quota + period - 1) / period);
    }
}

static void limit_memory(struct cgroup_limits *limits, uint64_t bytes) {
    if (bytes) {
        limits->memory = min_u64(limits->memory, bytes);
    }
}

/* Walk up to the root. A container may be told its path on the host, and see only its own group, at the root. */
static void limit_by_group(struct cgroup_limits *limits, const char *hierarchy, const char *controllers, char *group) {
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[PATH_MAX];
        if (snprintf(path, sizeof path, "%s/%s%s", hierarchy, controllers, group) >= (int)sizeof path) {
            continue;
        }
        if (!*controllers) {
            limit_cores(limits, read_control(path, "cpu.max", 0), read_control(path, "cpu.max", 1));
            limit_memory(limits, read_control(path, "memory.max", 0));
            /* Above this one a process is not killed, but slowed almost to a halt. */
            limit_memory(limits, read_control(path, "memory.high", 0));
        } else {
            limit_cores(limits, read_control(path, "cpu.cfs_quota_us", 0), read_control(path, "cpu.cfs_period_us", 0));
            limit_memory(limits, read_control(path, "memory.limit_in_bytes", 0));
        }
    }
}

struct cgroup_limits cgroup_limits(const char *membership, const char *hierarchy) {
    struct cgroup_limits limits = {UINT64_MAX, UINT64_MAX};
    FILE *file = fopen(membership, "re");
    if (!file) {
        return limits;
    }
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) {
        /* ID:CONTROLLERS:GROUP, with no controllers in version 2. */
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        if (rest) {
            limit_by_group(&limits, hierarchy, controllers, strsep(&rest, "\n"));
        }
    }
    fclose(file);
    return limits;
}

static struct cgroup_limits own_limits(void) {
    return cgroup_limits("/proc/self/cgroup", "/sys/fs/cgroup");
}

unsigned usable_cores(void) {
    /* One cpu_set_t holds 1024 cores, and the kernel refuses a mask smaller than its own. */
    cpu_set_t mask[8];
    long cores =
        sched_getaffinity(0, sizeof mask, mask) == 0 ? CPU_COUNT_S(sizeof mask, mask) : sysconf(_SC_NPROCESSORS_ONLN);
    uint64_t usable = min_u64(cores > 0 ? (uint64_t)cores : 1, own_limits().cores);
    return (unsigned)min_u64(usable, MAX_THREADS);
}

uint64_t usable_memory(void) {
    long pages = sysconf(_SC_PHYS_PAGES);
    uint64_t machine = pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : UINT64_MAX;
    /* Linux does not enforce `ulimit -m`, but it is how a scheduler that uses no cgroups tells a job its share. */
    struct rlimit resident;
    bool limited = getrlimit(RLIMIT_RSS, &resident) == 0 && resident.rlim_cur != RLIM_INFINITY && resident.rlim_cur > 0;
    return min_u64(min_u64(machine, own_limits().memory), limited ? resident.rlim_cur : UINT64_MAX);
}

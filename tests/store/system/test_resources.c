#include "store/system/resources.h"

#include <ftw.h>
#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

static int enter_empty_directory(void **state) {
    *state = strdup("/tmp/msfs-cgroup-XXXXXX");
    return *state && mkdtemp(*state) ? chdir(*state) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

static int remove_directory(void **state) {
    int result = chdir("/") || nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

static void put(const char *path, const char *content) {
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        char parent[256];
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        mkdir(parent, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(content, file);
    assert_int_equal(fclose(file), 0);
}

static void expect(uint64_t cores, uint64_t memory) {
    struct cgroup_limits limits = cgroup_limits("membership", "root");
    assert_int_equal(limits.cores, cores);
    assert_int_equal(limits.memory, memory);
}

static void the_tightest_ancestor_limits_a_version_2_group(void **state) {
    (void)state;
    expect(UINT64_MAX, UINT64_MAX);
    put("membership", "0::/job/step\n");
    put("root/job/step/cpu.max", "max 100000\n");
    put("root/job/step/memory.max", "max\n");
    put("root/other/cpu.max", "100000 100000\n");
    expect(UINT64_MAX, UINT64_MAX);
    put("root/job/cpu.max", "250000 100000\n");
    put("root/job/memory.max", "8589934592\n");
    expect(3, 8589934592);
    put("root/job/step/cpu.max", "800000 100000\n");
    put("root/job/step/memory.max", "4096\n");
    expect(3, 4096);
}

static void the_lower_of_memory_high_and_memory_max_counts(void **state) {
    (void)state;
    put("membership", "0::/job/step\n");
    put("root/job/step/memory.high", "max\n");
    put("root/job/step/memory.max", "8192\n");
    expect(UINT64_MAX, 8192);
    put("root/job/memory.high", "4096\n");
    expect(UINT64_MAX, 4096);
    put("root/job/memory.high", "16384\n");
    expect(UINT64_MAX, 8192);
}

static void ulimit_m_limits_the_memory(void **state) {
    (void)state;
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_RSS, &limit), 0);
    limit.rlim_cur = 1 << 20;
    assert_int_equal(setrlimit(RLIMIT_RSS, &limit), 0);
    assert_int_equal(usable_memory(), 1 << 20);
}

static void a_version_1_container_finds_its_group_at_the_root(void **state) {
    (void)state;
    put("membership", "9:memory:/docker/1f\n4:cpu,cpuacct:/docker/1f\n1:name=systemd:/docker/1f\n");
    put("root/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put("root/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put("root/memory/memory.limit_in_bytes", "1073741824\n");
    expect(UINT64_MAX, 1073741824);
    put("root/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
    expect(1, 1073741824);
}

static void the_affinity_mask_limits_the_cores(void **state) {
    (void)state;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(usable_cores(), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(the_tightest_ancestor_limits_a_version_2_group, enter_empty_directory,
                                        remove_directory),
        cmocka_unit_test_setup_teardown(a_version_1_container_finds_its_group_at_the_root, enter_empty_directory,
                                        remove_directory),
        cmocka_unit_test_setup_teardown(the_lower_of_memory_high_and_memory_max_counts, enter_empty_directory,
                                        remove_directory),
        cmocka_unit_test(ulimit_m_limits_the_memory),
        cmocka_unit_test(the_affinity_mask_limits_the_cores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

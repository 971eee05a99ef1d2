/* Replacing an index, with a fault at each step. The linker sends rename, renameat2 and remove through this file. */
#include "store/index/build/output.h"
#include "tests/store/index/fixture.h"

#include <errno.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static bool can_exchange;
/* What happens to the rename that follows moving the old index aside. */
static enum {
    SUCCEED,
    FAIL,
    BE_KILLED,
    BE_KILLED_CLEANING_UP,
} last_step;

int __real_rename(const char *from, const char *to);
int __wrap_rename(const char *from, const char *to);
int __real_renameat2(int from_directory, const char *from, int to_directory, const char *to, unsigned flags);
int __wrap_renameat2(int from_directory, const char *from, int to_directory, const char *to, unsigned flags);
int __real_remove(const char *path);
int __wrap_remove(const char *path);

int __wrap_remove(const char *path) {
    int result = __real_remove(path);
    if (last_step == BE_KILLED_CLEANING_UP && strstr(path, "/x.msx/")) {
        raise(SIGKILL);
    }
    return result;
}

int __wrap_rename(const char *from, const char *to) {
    if ((last_step == FAIL || last_step == BE_KILLED) && strcmp(to, "x.msx") == 0 && access(to, F_OK) != 0) {
        if (last_step == BE_KILLED) {
            raise(SIGKILL);
        }
        errno = EIO;
        return -1;
    }
    return __real_rename(from, to);
}

int __wrap_renameat2(int from_directory, const char *from, int to_directory, const char *to, unsigned flags) {
    errno = EINVAL;
    return can_exchange ? __real_renameat2(from_directory, from, to_directory, to, flags) : -1;
}

static size_t count_matches(const char *pattern) {
    glob_t found;
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static size_t workspaces(void) {
    return count_matches(".msfs*");
}

/* 0 if there is nothing. */
static size_t shards_in_place(void) {
    return count_matches(access("x.msx/.", F_OK) == 0 ? "x.msx/*" : "x.msx");
}

static void stage(struct output *output, const char *name, size_t shards) {
    struct error error;
    expect_done(output_init(output, name, &error) && output_prepare(output, &error), &error);
    for (size_t i = 0; i < shards; i++) {
        char path[PATH_MAX];
        expect_done(output_next_shard(output, path, &error), &error);
        file_write(path, "shard", 5);
    }
}

static bool replace(size_t shards, struct error *error) {
    struct output output;
    stage(&output, "x.msx", shards);
    bool done = output_commit(&output, error);
    output_close(&output);
    return done;
}

static void files_and_directories_replace_each_other(void **state) {
    (void)state;
    static const size_t steps[] = {3, 2, 1, 1, 4, 1};
    last_step = SUCCEED;
    for (int exchange = 0; exchange <= 1; exchange++) {
        can_exchange = exchange;
        for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
            struct error error;
            expect_done(replace(steps[i], &error), &error);
            assert_int_equal(shards_in_place(), steps[i]);
            assert_int_equal(access("x.msx/.", F_OK) == 0, steps[i] > 1);
            assert_int_equal(workspaces(), 0);
        }
    }
}

static void place_old_index(void) {
    struct error error;
    can_exchange = false;
    last_step = SUCCEED;
    expect_done(replace(3, &error), &error);
}

static void a_failure_puts_the_old_index_back(void **state) {
    (void)state;
    struct error error;
    place_old_index();
    last_step = FAIL;
    expect_failure(replace(1, &error), &error, "x.msx: cannot put the index in place");
    assert_int_equal(shards_in_place(), 3);
    assert_int_equal(workspaces(), 0);
}

static void replace_and_be_killed(int when) {
    struct error error;
    place_old_index();
    pid_t child = fork();
    if (child == 0) {
        last_step = when;
        _exit(replace(1, &error));
    }
    int status = 0;
    assert_true(child > 0 && waitpid(child, &status, 0) == child && WIFSIGNALED(status));
    assert_int_equal(workspaces(), 1);
}

static void after_a_kill_the_next_build_puts_it_back(void **state) {
    (void)state;
    replace_and_be_killed(BE_KILLED);
    assert_int_equal(shards_in_place(), 0);
    struct output other;
    stage(&other, "other.msx", 0);
    assert_int_equal(shards_in_place(), 3);
    assert_int_equal(workspaces(), 0);
}

static void a_half_removed_index_never_comes_back(void **state) {
    (void)state;
    replace_and_be_killed(BE_KILLED_CLEANING_UP);
    assert_int_equal(unlink("x.msx"), 0);
    struct output other;
    stage(&other, "other.msx", 0);
    assert_int_equal(shards_in_place(), 0);
    assert_int_equal(workspaces(), 0);
}

static void builds_that_are_alive_leave_each_other_alone(void **state) {
    (void)state;
    struct output first;
    struct error error;
    place_old_index();
    stage(&first, "x.msx", 2);
    expect_done(replace(1, &error) && output_commit(&first, &error), &error);
    output_close(&first);
    assert_int_equal(shards_in_place(), 2);
    assert_int_equal(workspaces(), 0);
}

static void an_abandoned_build_cannot_commit(void **state) {
    (void)state;
    struct output output;
    struct error error;
    place_old_index();
    stage(&output, "x.msx", 2);
    index_build_abandon(&(struct index_build_options){.output = "x.msx"});
    assert_int_equal(workspaces(), 0);
    assert_false(output_commit(&output, &error));
    output_close(&output);
    assert_int_equal(shards_in_place(), 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        test_in_scratch(files_and_directories_replace_each_other),
        test_in_scratch(a_failure_puts_the_old_index_back),
        test_in_scratch(after_a_kill_the_next_build_puts_it_back),
        test_in_scratch(a_half_removed_index_never_comes_back),
        test_in_scratch(builds_that_are_alive_leave_each_other_alone),
        test_in_scratch(an_abandoned_build_cannot_commit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

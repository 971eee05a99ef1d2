#include "tests/store/index/fixture.h"

#include "store/system/files.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int scratch_enter(void **state) {
    const char *parent = getenv("TMPDIR");
    char *path;
    if (asprintf(&path, "%s/msfs-test-XXXXXX", parent ? parent : "/tmp") < 0) {
        return -1;
    }
    *state = path;
    return mkdtemp(path) ? chdir(path) : -1;
}

static int remove_file(const char *path, const struct stat *status, int kind, struct FTW *position) {
    (void)status, (void)kind, (void)position;
    return remove(path);
}

int scratch_leave(void **state) {
    int failed = chdir("/") || nftw(*state, remove_file, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return failed;
}

void expect_done(bool done, const struct error *error) {
    if (!done) {
        fail_msg("%s", error->message);
        abort();
    }
}

void expect_failure(bool done, const struct error *error, const char *part) {
    if (done || !strstr(error->message, part)) {
        fail_msg("expected '%s' and got '%s'", part, done ? "success" : error->message);
    }
}

void file_write(const char *path, const void *bytes, size_t size) {
    /* Without O_TRUNC, after which ext4 writes the file out at once. */
    int descriptor = open(path, O_WRONLY | O_CREAT, 0666);
    assert_true(descriptor >= 0 && write_fully_at(descriptor, bytes, size, 0) && ftruncate(descriptor, size) == 0);
    close(descriptor);
}

struct buffer file_read(const char *path) {
    struct buffer content = {0};
    struct error error;
    struct stat status = {0};
    int descriptor = open(path, O_RDONLY);
    assert_true(descriptor >= 0 && fstat(descriptor, &status) == 0);
    expect_done(buffer_reserve(&content, status.st_size, &error), &error);
    content.size = status.st_size;
    assert_int_equal(read_fully_at(descriptor, content.data, content.size, 0), content.size);
    close(descriptor);
    return content;
}

void build_files(const char *output, const char *const *inputs, struct build_options options) {
    struct index_build_options build = {.inputs = inputs, .output = output, .alphabet_given = true, .core = options};
    while (inputs[build.input_count]) {
        build.input_count++;
    }
    struct error error;
    expect_done(index_build(&build, &error), &error);
}

void build_text(const char *output, const char *input, const char *text, struct build_options options) {
    file_write(input, text, strlen(text));
    build_files(output, (const char *[]){input, NULL}, options);
}

struct index *open_index(const char *path, enum engine_id engine) {
    struct error error;
    struct index *index = index_open(path, &(struct index_open_options){INDEX_ALL, engine, 1}, &error);
    expect_done(index, &error);
    return index;
}

/* Files and indexes in a directory of the test's own. Each of these fails the test on an error. */
#pragma once

#include "store/index/build/build.h"
#include "store/index/format/container.h"
#include "store/index/index.h"
#include "tests/unit.h"

#define ALL_ENGINES ((1U << ENGINE_COUNT) - 1)

/** A test that runs in an empty working directory. */
#define test_in_scratch(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

int scratch_enter(void **state);

int scratch_leave(void **state);

/** Show the error's message if the call failed. */
void expect_done(bool done, const struct error *error);

/** The call failed, with this in its message. */
void expect_failure(bool done, const struct error *error, const char *part);

void file_write(const char *path, const void *bytes, size_t size);

/** The caller frees the buffer. */
struct buffer file_read(const char *path);

/** Index the files, which NULL ends. */
void build_files(const char *output, const char *const *inputs, struct build_options options);

/** Write the text to a file named `input`, and index that. */
void build_text(const char *output, const char *input, const char *text, struct build_options options);

/** With all parts. */
struct index *open_index(const char *path, enum engine_id engine);

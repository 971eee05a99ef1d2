/*
 * A file that appears under its name only once it is complete. Until then it is hidden beside it. Standard output,
 * pipes and devices are written as they are.
 */
#pragma once

#include "core/base/error.h"

#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>

struct output_file {
    /** For messages. */
    const char *name;
    /** What is there now, if `exists`. */
    bool exists;
    struct stat status;
    /** Where it will appear, with links followed. Empty if it is written as it is. */
    char path[PATH_MAX];
    /** Empty unless there is a hidden file. */
    char hidden[PATH_MAX];
    /** -1 until it is open. */
    int descriptor;
};

/** Look at what the name stands for, and touch nothing. "-" is standard output. The name must outlive the file. */
bool output_file_init(struct output_file *file, const char *name, struct error *error);

/** Whether writing it would change the regular file that has this status. */
bool output_file_is(const struct output_file *file, const struct stat *status);

/** Whether two outputs would spoil each other. */
bool output_files_clash(const struct output_file *a, const struct output_file *b);

bool output_file_open(struct output_file *file, struct error *error);

/** `file` is a struct output_file. */
bool output_file_write(void *file, const uint8_t *bytes, size_t size, struct error *error);

/** Some filesystems tell of a full disk only now. So close all of a job's files before the first is committed. */
bool output_file_close(struct output_file *file, struct error *error);

bool output_file_commit(struct output_file *file, struct error *error);

/** Remove the hidden file, if it is still there. A signal handler may call it. */
void output_file_abandon(const struct output_file *file);

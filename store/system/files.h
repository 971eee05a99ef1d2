/* File operations that the system calls leave half done. A failure sets errno. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/** As pread, but the count falls short only at the end of the file. */
ssize_t read_fully_at(int descriptor, void *out, size_t size, uint64_t offset);

/** After a failure, some of the bytes may have been written. */
bool write_fully_at(int descriptor, const void *bytes, size_t size, uint64_t offset);

/** As mkdir -p. */
bool make_directories(const char *path, mode_t mode);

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

/** To a pipe or a terminal too, even if whoever shares it has left it non-blocking. A signal handler may call it. */
bool write_fully(int descriptor, const void *bytes, size_t size);

/** If it is a pipe, make it large enough that a write need not wait for the reader twice. */
void widen_pipe(int descriptor);

/** In either case. */
bool name_has_suffix(const char *name, const char *suffix);

/** As mkdir -p. */
bool make_directories(const char *path, mode_t mode);

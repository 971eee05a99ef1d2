/* Short names for files and directories: the last part of the path, with as many before it as tell them apart. */
#pragma once

#include "core/base/buffer.h"

/**
 * Append a name and a NUL for each path. It names the file, by its stem, and is then unique; or else the file's
 * directory, and is then the same only for the same directory.
 */
bool path_names(char *const *paths, size_t count, bool directories, struct buffer *out, struct error *error);

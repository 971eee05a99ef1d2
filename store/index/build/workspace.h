/*
 * A hidden directory beside a build's output, where the build keeps its files until they are whole. It holds
 *
 *     lock        locked for as long as the build lives
 *     new/        the shards
 *     old/NAME    what was moved aside, if the filesystem cannot exchange two names
 *
 * A build that is killed leaves it behind, and the next one in that directory puts back what was moved aside and
 * removes the rest.
 */
#pragma once

#include "core/base/error.h"

#include <limits.h>

/** Zeroed, it is closed. */
struct workspace {
    char path[PATH_MAX];
    int lock;
};

/** Make one in `directory` for the output `name`. The error leaves the output's name to the caller. */
bool workspace_open(struct workspace *workspace, const char *directory, const char *name, struct error *error);

/** Remove it, if it is open. Whatever is in old/ goes back first, unless its name has been taken. */
void workspace_close(struct workspace *workspace);

/** Remove those of this user's workspaces in `directory` whose builds are dead. `name` is the caller's output. */
void workspaces_sweep(const char *directory, const char *name);

/** Remove this process's workspaces in `directory`, even while another thread is using them. */
void workspaces_abandon(const char *directory);

bool workspace_name_matches(const char *name);

/** Write a path, or fail with ENAMETOOLONG. */
__attribute__((format(printf, 3, 4))) bool path_format(char out[PATH_MAX], struct error *error, const char *format,
                                                       ...);

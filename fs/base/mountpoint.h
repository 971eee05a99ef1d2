/* Mountpoints as seen from outside a daemon, which may have died. Paths are those that path_resolve gives. */
#pragma once

#include "core/base/error.h"

#include <sys/types.h>

/**
 * An absolute path with no links, which the caller frees. The last component is left as it is if `keep_last` is set, or
 * if it does not answer.
 */
char *path_resolve(const char *path, bool keep_last, struct error *error);

/** The st_dev of the topmost mount there, if that is of msfs, or else 0. It does not touch the mount. */
dev_t mountpoint_device(const char *path);

static inline bool mountpoint_is_msfs(const char *path) {
    return mountpoint_device(path) != 0;
}

/** Whether it is a mount whose daemon has died. */
bool mountpoint_is_stale(const char *path);

/** Unmount an msfs mount. One that is in use is refused, unless it is stale. */
bool mountpoint_unmount(const char *path, struct error *error);

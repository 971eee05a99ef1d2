/* Mountpoints as seen from outside a daemon, which may have died. Paths are those that path_resolve gives. */
#pragma once

#include "core/base/error.h"

/**
 * An absolute path with no links, which the caller frees. The last component is left as it is if `keep_last` is set, or
 * if it does not answer.
 */
char *path_resolve(const char *path, bool keep_last, struct error *error);

/** Whether the topmost mount there is of msfs. */
bool mountpoint_is_msfs(const char *path);

/** Whether it is a mount whose daemon has died. */
bool mountpoint_is_stale(const char *path);

/** Unmount an msfs mount. One that is in use is refused, unless it is stale. */
bool mountpoint_unmount(const char *path, struct error *error);

/*
 * A small process that clears the mount away if the daemon is killed. libfuse's own auto_unmount does not serve: in
 * many versions it does nothing for a user who is not root, and its process keeps the caller's pipes open.
 */
#pragma once

#include "fs/base/fs.h"

/** Call it once the state is locked, and before there are threads or an index in memory. */
bool auto_unmount_start(struct fs *fs, struct error *error);

/** End the process, if there is one. */
void auto_unmount_stop(struct fs *fs);

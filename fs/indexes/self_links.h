/*
 * A daemon that follows a link into its own mount waits for itself, where no signal can end the wait. Refusing its own
 * requests would not do, since the kernel may make it wait for a lookup that is under way without sending another.
 */
#pragma once

#include "fs/base/fs.h"

/** Whether the index at this absolute path, or a shard of it, lies in the mount or beyond it. It needs no lock. */
bool index_leads_into_mount(const struct fs *fs, const char *path);

/* The kernel's requests, each handed to a node's type under the lock. The session's user data is the struct fs. */
#pragma once

#include "fs/base/fs.h"

extern const struct fuse_lowlevel_ops operations;

/** Close what is still open once no request can come. */
void operations_close_handles(struct fs *fs);

/* Getting a session from libfuse, or an error that says what the machine lacks. */
#pragma once

#include "fs/base/settings.h"

#include <fuse_lowlevel.h>

/** Look for the usual reasons why a user cannot mount. */
bool session_check(const struct fs_settings *settings, struct error *error);

/** Mount, and have SIGTERM, SIGINT and SIGHUP end the loop. */
struct fuse_session *session_mount(const struct fs_settings *settings, const struct fuse_lowlevel_ops *operations,
                                   void *user_data, struct error *error);

/** Takes NULL. */
void session_free(struct fuse_session *session);

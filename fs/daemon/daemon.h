/* A mount's life: open, mount, serve, close. It takes over the process's signals, so a process has one. */
#pragma once

#include "fs/base/settings.h"

struct fs;

/** Check the paths, clear away a stale mount, lock the state, and load the source if it is one index. */
struct fs *daemon_open(const struct fs_settings *settings, struct error *error);

/** From now on requests wait for daemon_serve, and the working directory does not matter. */
bool daemon_mount(struct fs *fs, struct error *error);

/** Answer until the mount is unmounted, or SIGTERM, SIGINT or SIGHUP comes. */
bool daemon_serve(struct fs *fs, struct error *error);

/** Unmount if need be, and free everything, unless some work will not end soon. The process should then exit. */
void daemon_close(struct fs *fs);

/*
 * Gives each request a thread, since one that waits keeps its thread and any limit would let long queries block short
 * ones. libfuse's own loop cannot be relied on for this: from 3.12 on, it holds a program that was built against an
 * older version to ten threads.
 */
#pragma once

#include <fuse_lowlevel.h>

/** Serve until the session is unmounted or a signal ends it, and then until all is answered. Returns 0 or an errno. */
int loop_run(struct fuse_session *session);

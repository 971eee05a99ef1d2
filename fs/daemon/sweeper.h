/* A thread that keeps memory flat: it frees what ended callers, superseded queries and removed indexes leave behind. */
#pragma once

#include "fs/base/fs.h"

/** The thread's function, which takes the struct fs. To end it, set fs->stopping and signal fs->sweep_wanted. */
void *sweeper_run(void *argument);

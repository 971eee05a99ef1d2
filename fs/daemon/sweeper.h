/* A thread that keeps memory flat: it frees what ended callers, superseded queries and removed indexes leave behind. */
#pragma once

#include "fs/base/fs.h"

/** The thread's function, which takes the struct fs. It ends once fs->stopping is set and fs->sweep_wanted signalled.
 */
void *sweeper_run(void *argument);

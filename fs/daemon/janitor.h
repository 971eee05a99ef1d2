/* A thread that keeps memory flat: it frees what ended callers, superseded queries and removed indexes leave behind. */
#pragma once

#include "fs/base/fs.h"

/** Count something that may have left litter, and wake the janitor when there is enough. */
void janitor_note_litter(struct fs *fs);

/** The thread's function, which takes the struct fs. It ends once fs->stopping is set and fs->littered signalled. */
void *janitor_run(void *argument);

/* --mmap, for the commands that search an index. */
#pragma once

#include "tools/msfs/command.h"

#define MMAP_HELP                                                                                                      \
    "map the index, so that it opens at once and processes share it; most of its checksums then go unchecked"

/** Whether the option is given. If so, a mapped file that can no longer be read ends the process with a message. */
bool option_mmap(const struct arguments *arguments, int option);

/*
 * A mount's state directory:
 *
 *     lock                  locked by the daemon, and holds its mountpoint
 *     queries/INDEX/NAME    the named queries (fs/queries/query_file.h)
 *     msfs-scratch/         the cache's spill and unfinished files, emptied at each mount and unmount
 */
#pragma once

#include "core/base/error.h"

struct state_directory {
    char *scratch_path;
    /** Descriptors, or -1. */
    int lock;
    int queries;
    int scratch;
};

#define STATE_CLOSED ((struct state_directory){.lock = -1, .queries = -1, .scratch = -1})

/** Where the state of this source, an absolute path, goes by default. The caller frees it. */
char *state_default_path(const char *source, struct error *error);

/** Make the directory if need be, and lock it. Call state_close even after a failure. */
bool state_open(struct state_directory *state, const char *path, const char *mountpoint, struct error *error);

void state_empty_scratch(const struct state_directory *state);

void state_close(struct state_directory *state);

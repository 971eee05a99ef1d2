/* Where a build's shards go. Nothing shows at the output's path until output_commit, and then all of it does. */
#pragma once

#include "store/index/build/workspace.h"

#include <stddef.h>

struct output {
    /** As it was given, for messages. */
    const char *given;
    /** Of what is replaced, which for a symbolic link is its target. */
    char path[PATH_MAX];
    char directory[PATH_MAX];
    /** Points into `path`. */
    const char *name;
    /** The length of the start of `directory` that names the first directory made, or 0. */
    size_t made;
    struct workspace workspace;
    size_t shards;
};

/** Work out the paths, touching nothing. `given` must outlive the output, which must not move. */
bool output_init(struct output *output, const char *given, struct error *error);

/** Sweep up after dead builds, and check that the output can be written and that what is there may be replaced. */
bool output_prepare(struct output *output, struct error *error);

/** Whether the output's directory is named as an index is. */
bool output_lies_among_shards(const struct output *output);

/** Whether the output is a shard in a directory of them. */
bool output_joins_shards(const struct output *output);

/** Whether the output replaces a directory with shards that were built into it one by one. */
bool output_drops_added_shards(const struct output *output);

/** Whether two paths are those that one build gives to a shard and the next. */
bool output_shards_are_consecutive(const char *path, const char *next);

/** The path at which to write the next shard. */
bool output_next_shard(struct output *output, char path[PATH_MAX], struct error *error);

/** Put the one shard in place as a file, or several as a directory. */
bool output_commit(struct output *output, struct error *error);

/** Remove all that was made and not committed. */
void output_close(struct output *output);

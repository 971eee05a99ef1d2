/* A shard of an index as an input to a build: it gives the records of its files, as they were first read. */
#pragma once

#include "store/index/build/writer.h"
#include "store/index/shards.h"

/**
 * Add the records of a surveyed shard. `next` is the shard that will be added straight after it, or NULL. If the two
 * hold parts of one file, those become one input again.
 */
bool shard_input_add(struct shard_writer *writer, const struct shard_file *file, const struct shard_file *next,
                     struct error *error);

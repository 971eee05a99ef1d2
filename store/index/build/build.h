/* From input files to an index on disk. Whatever fails, the index that was there before stays whole. */
#pragma once

#include "core/engine.h"
#include "store/index/build/messages.h"

struct index_build_options {
    /** Files, directories of files, "-" for standard input, or indexes, which stand for the files that they hold. */
    const char *const *inputs;
    size_t input_count;
    /** A file that lists more inputs, one a line, or "-", or NULL. */
    const char *files_from;
    /** NULL for the first input's stem plus ".msx". Missing directories are made. */
    const char *output;
    /** If false, an index among the inputs or else their content decides, and core.alphabet is ignored. */
    bool alphabet_given;
    /** Here 0 stands for a default: the suffixient engine, one thread, most of the machine's or cgroup's memory. */
    struct build_options core;
    struct build_messages messages;
};

/** Callbacks are never called at once. Options that cannot go together are EINVAL. */
bool index_build(const struct index_build_options *options, struct error *error);

/**
 * Remove the unfinished files of this process's build with these options, from any thread, just before the process
 * ends on a signal. The output stays either the old index or the new one. Not for use inside a signal handler.
 */
void index_build_abandon(const struct index_build_options *options);

/* From input files to an index on disk. Whatever fails, the index that was there before stays whole. */
#pragma once

#include "core/engine.h"

/** Both callbacks may be NULL. A message is one line, with no final stop or newline. */
struct build_messages {
    /** What the build chose or did. */
    void (*note)(void *context, const char *message);
    /** What the user may not have meant. */
    void (*warning)(void *context, const char *message);
    void *context;
};

struct index_build_options {
    /** Files, directories of files, or "-" for standard input. */
    const char *const *inputs;
    size_t input_count;
    /** NULL for the first input's stem plus ".msx". Missing directories are made. */
    const char *output;
    /** If false, the inputs' content decides, and core.alphabet is ignored. */
    bool alphabet_given;
    /** Here 0 stands for a default: the suffixient engine, one thread, most of the machine's or cgroup's memory. */
    struct build_options core;
    struct build_messages messages;
};

/** Callbacks are never called at once. Options that cannot go together are EINVAL. */
bool index_build(const struct index_build_options *options, struct error *error);

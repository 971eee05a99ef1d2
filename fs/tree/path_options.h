/* Options as path components of a result, such as last/min-length=31/mems.bed. */
#pragma once

#include "store/index/info.h"

struct path_options {
    /** At least 1. */
    uint32_t min_length;
    /** May be ENGINE_FASTEST. */
    enum engine_id engine;
    bool raw;
};

#define PATH_OPTIONS_DEFAULT ((struct path_options){.min_length = 1, .engine = ENGINE_FASTEST})

/** Apply one component, over any earlier value. False if it is no option, and then nothing changes. */
bool path_options_apply(struct path_options *options, const char *component);

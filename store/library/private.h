/* What the library's files share. */
#pragma once

#include "store/index/index.h"
#include "store/library/msfs.h"

struct msfs_index {
    struct index *index;
    /** Ends in a NUL. */
    struct buffer json;
};

/** Copy the cause to the caller's error, if there is one, and return its code. */
int library_fail(const struct error *cause, msfs_error *error);

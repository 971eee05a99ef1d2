/* The prefixes that a BREAK follows. The stream of runs shows only the first and last of each run of them. */
#pragma once

#include "core/base/error.h"
#include "core/text/text.h"

/** The peak bytes of segment_ends_sort for each segment of each strand. */
enum {
    SEGMENT_END_BYTES = 44
};

/** The ends of the segments of all strands, in the order of core/construct/runs/suffix_run.h. The caller frees them. */
uint64_t *segment_ends_sort(const struct text *text, size_t *count, struct error *error);

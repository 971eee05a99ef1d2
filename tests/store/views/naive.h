/* Each view as its definition has it, printed with printf from a pattern's plain MS. */
#pragma once

#include "store/views/view.h"

struct naive_pattern {
    const char *name;
    bool bare;
    size_t length;
    const uint32_t *ms;
    /** For each MEM's start, where the view's search found it: its position as index_searcher_run gives it. */
    const uint64_t *positions;
};

/** Append a pattern's part of a view, which is not the plot. `out` holds the patterns before it. */
void naive_print(const struct view *view, const struct naive_pattern *pattern, struct buffer *out);

/* Lets threads work out stretches of the suffix order apart, and hands their runs to the sink in order. */
#pragma once

#include "core/buffer.h"
#include "core/construct/suffix_order.h"
#include "core/minmax.h"

struct run_list {
    struct suffix_run *items;
    size_t count;
    size_t capacity;
};

/** Make `run` take in the one after it, which has the same symbol. */
static inline void run_extend(struct suffix_run *run, const struct suffix_run *next) {
    run->last = next->last;
    run->common_within = min_u64(run->common_within, min_u64(next->common_before, next->common_within));
}

/** Add the next prefixes of the order. They join the last run if they have its symbol. */
static inline bool run_list_add(struct run_list *list, const struct suffix_run *run, struct error *error) {
    if (list->count && list->items[list->count - 1].symbol == run->symbol) {
        run_extend(&list->items[list->count - 1], run);
        return true;
    }
    if (!array_reserve(list->items, list->capacity, list->count + 1, error)) {
        return false;
    }
    list->items[list->count++] = *run;
    return true;
}

/** The suffix order as a row of blocks. */
struct run_source {
    uint64_t blocks;
    /** Add a block's runs, if it has any, to the empty list. `worker` is as in core/construct/workers.h. */
    bool (*fill)(void *context, unsigned worker, uint64_t block, struct run_list *runs, struct error *error);
    void *context;
};

bool run_stream(const struct run_source *source, const struct build_options *options, suffix_run_sink *sink,
                void *context, struct error *error);

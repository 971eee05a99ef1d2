#include "core/construct/suffix_order.h"

#include "core/construct/run_stream.h"
#include "core/construct/suffix_array.h"
#include "core/construct/workers.h"

#include <stdlib.h>

enum {
    BLOCK = 1 << 14,
    LOOKAHEAD = 32,
};

/** The suffix of `reversed` + 1 that starts at i is the prefix of length total - 1 - i, and reversed[i] follows that.
 */
struct sorted_text {
    uint16_t *reversed;
    uint64_t total;
    struct suffix_array array;
};

static bool fill_block(void *context, unsigned worker, uint64_t block, struct run_list *runs, struct error *error) {
    (void)worker;
    const struct sorted_text *sorted = context;
    const struct suffix_array *array = &sorted->array;
    uint64_t count = sorted->total - 1;
    struct suffix_run empty_prefix = {0, 0, 0, UINT64_MAX, sorted->reversed[count]};
    if (block == 0 && !run_list_add(runs, &empty_prefix, error)) {
        return false;
    }
    uint64_t end = min_u64(count, (block + 1) * BLOCK);
    for (uint64_t rank = block * BLOCK; rank < end; rank++) {
        uint64_t ahead = packed_get(&array->starts, min_u64(rank + LOOKAHEAD, end - 1));
        packed_prefetch(&array->common, ahead);
        __builtin_prefetch(&sorted->reversed[ahead]);
        uint64_t start = packed_get(&array->starts, rank);
        struct suffix_run run = {count - start, count - start, packed_get(&array->common, start), UINT64_MAX,
                                 sorted->reversed[start]};
        if (!run_list_add(runs, &run, error)) {
            return false;
        }
    }
    return true;
}

static bool suffix_array_stream(const struct text *text, const struct build_options *options, suffix_run_sink *sink,
                                void *context, struct error *error) {
    struct sorted_text sorted = {.total = text_total(&text->shape)};
    sorted.reversed = large_alloc(sorted.total, sizeof *sorted.reversed, error);
    if (!sorted.reversed) {
        return false;
    }
    progress_report(&options->progress, "sorting", 0, 0);
    text_read(text, 0, sorted.total, sorted.reversed);
    symbols_reverse(sorted.reversed, sorted.total);
    struct run_source source = {sorted.total / BLOCK + 1, fill_block, &sorted};
    bool ok = suffix_array_build(&sorted.array, sorted.reversed + 1, sorted.total - 1, options->threads, error) &&
              run_stream(&source, options, sink, context, error);
    suffix_array_free(&sorted.array);
    free(sorted.reversed);
    return ok;
}

static uint64_t suffix_array_route_estimate(const struct text *text, const struct build_options *options) {
    uint64_t total = text_total(&text->shape);
    uint64_t lists = min_u64(total, (uint64_t)options->threads * BLOCK) * 2 * sizeof(struct suffix_run);
    return total * sizeof(uint16_t) + suffix_array_estimate(total) + lists;
}

bool suffix_order_stream(const struct text *text, const struct build_options *options, suffix_run_sink *sink,
                         void *context, struct error *error) {
    return !text->shape.length || suffix_array_stream(text, options, sink, context, error);
}

uint64_t suffix_order_estimate(const struct text *text, const struct build_options *options) {
    return suffix_array_route_estimate(text, options);
}

#include "core/construct/suffix_order.h"

#include "core/base/workers.h"
#include "core/construct/pfp/prefix_free.h"
#include "core/construct/runs/run_stream.h"
#include "core/construct/sort/suffix_array.h"
#include "core/text/strands.h"

#include <stdlib.h>

enum {
    BLOCK = 1 << 14,
    LOOKAHEAD = 32,
    SUFFIX_COST = 3,
};

/** The suffix of `reversed` + 1 that starts at i is the prefix of length total - 1 - i, and reversed[i] follows that.
 */
struct sorted_text {
    uint16_t *reversed;
    uint64_t total;
    struct suffix_array array;
    unsigned node_length;
};

static bool has_break_at(const struct sorted_text *sorted, uint64_t rank, uint64_t offset) {
    uint64_t at = packed_get(&sorted->array.starts, rank) + 1 + offset;
    return at < sorted->total && sorted->reversed[at] == BREAK;
}

static bool begins_node(const struct sorted_text *sorted, uint64_t rank, uint64_t common) {
    return common < sorted->node_length &&
           !(rank && has_break_at(sorted, rank, common) && has_break_at(sorted, rank - 1, common));
}

static bool fill_block(const void *context, uint64_t block, struct run_writer *writer, struct error *error) {
    const struct sorted_text *sorted = context;
    const struct suffix_array *array = &sorted->array;
    uint64_t count = sorted->total - 1;
    struct suffix_run empty_prefix = {0, 0, 0, UINT64_MAX, sorted->reversed[count], sorted->node_length};
    if (block == 0 && !run_writer_add(writer, &empty_prefix, error)) {
        return false;
    }
    uint64_t end = min_u64(count, (block + 1) * BLOCK);
    for (uint64_t rank = block * BLOCK; rank < end; rank++) {
        uint64_t ahead = packed_get(&array->starts, min_u64(rank + LOOKAHEAD, end - 1));
        packed_prefetch(&array->common, ahead);
        __builtin_prefetch(&sorted->reversed[ahead]);
        uint64_t start = packed_get(&array->starts, rank);
        uint64_t common = packed_get(&array->common, start);
        struct suffix_run run = {
            count - start, count - start,           common,
            UINT64_MAX,    sorted->reversed[start], begins_node(sorted, rank, common),
        };
        if (!run_writer_add(writer, &run, error)) {
            return false;
        }
    }
    return true;
}

static bool suffix_array_stream(const struct text *text, const struct build_options *options, suffix_run_sink *sink,
                                void *context, struct error *error) {
    struct sorted_text sorted = {.total = text_total(&text->shape), .node_length = options->node_length};
    sorted.reversed = large_alloc(sorted.total, sizeof *sorted.reversed, error);
    if (!sorted.reversed) {
        return false;
    }
    progress_report(&options->progress, "sorting", 0, 0);
    text_read(text, 0, sorted.total, sorted.reversed);
    symbols_reverse(sorted.reversed, sorted.total);
    struct run_source source = {sorted.total / BLOCK + 1, fill_block, &sorted, NULL};
    bool ok = suffix_array_build(&sorted.array, sorted.reversed + 1, sorted.total - 1, options->threads, error) &&
              run_stream(&source, options, sink, context, error);
    suffix_array_free(&sorted.array);
    free(sorted.reversed);
    return ok;
}

struct choice {
    bool prefix_free;
    struct parse_plan plan;
    uint64_t bytes;
    /** The bytes, and a few more for each suffix to sort, which stand for its time. */
    uint64_t cost;
};

static struct choice choose(const struct text *text, const struct build_options *options) {
    uint64_t total = text_total(&text->shape);
    struct choice best = {
        .bytes = total * sizeof(uint16_t) + suffix_array_estimate(total) + run_stream_estimate(total, options->threads),
    };
    best.cost = best.bytes + total * SUFFIX_COST;
    for (unsigned level = 0; level < SIZE_ESTIMATOR_LEVELS && options->route != ROUTE_SUFFIX_ARRAY; level++) {
        struct parse_plan plan = prefix_free_plan(text, level, options->spare_memory);
        uint64_t bytes = prefix_free_estimate(text, &plan, options->threads);
        uint64_t cost = bytes + plan.predicted.symbols * SUFFIX_COST;
        if (bytes != UINT64_MAX && (cost < best.cost || (options->route == ROUTE_PREFIX_FREE && !best.prefix_free))) {
            best = (struct choice){true, plan, bytes, cost};
        }
    }
    return best;
}

bool suffix_order_stream(const struct text *text, const struct build_options *options, suffix_run_sink *sink,
                         void *context, struct error *error) {
    if (!text->shape.length) {
        return true;
    }
    struct choice choice = choose(text, options);
    return choice.prefix_free ? prefix_free_stream(text, &choice.plan, options, sink, context, error)
                              : suffix_array_stream(text, options, sink, context, error);
}

uint64_t suffix_order_estimate(const struct text *text, const struct build_options *options) {
    return choose(text, options).bytes;
}

/* The different phrases of the finest parse hold them all, and each shares a window with the next. */
uint64_t suffix_order_contexts(const struct text *text) {
    struct size_estimate parse = size_estimator_predict(text->size_estimator, 0);
    uint64_t shared = (parse.distinct - min_u64(parse.distinct, text->novelty.segments << text->shape.both_strands)) *
                      window_shape_for(text->shape.alphabet).width;
    return min_u64(text_total(&text->shape), parse.symbols - min_u64(parse.symbols / 2, shared));
}

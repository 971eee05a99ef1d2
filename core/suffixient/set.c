/*
 * Where two runs meet, what their prefixes have in common is followed by both runs' symbols, so each gives an
 * extension. It is a suffix of another if, among the prefixes that share it, the same symbol meets another run with
 * more in common.
 */
#include "core/suffixient/set.h"

#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "core/construct/suffix_order.h"
#include "core/occurrences/phi_build.h"

#include <stdlib.h>

enum {
    JOINED_RUNS = 256
};

/* A symbol's latest extension. */
struct open_extension {
    /* Its length while it is open. After that, the length that a new one must exceed. */
    uint64_t length;
    uint64_t sample;
    uint16_t symbol;
    /* The prefixes that share it have not all been seen. */
    bool open;
};

struct set_scan {
    struct suffixient_set *set;
    struct phi_builder *phi;
    struct sbwt_builder *nodes;
    uint64_t longest_dropped;
    /* With nodes: the run so far, whose parts are still coming. */
    struct suffix_run joined;
    struct suffix_run previous;
    /* Longest first, so that a run touches only those that it changes. */
    struct open_extension candidates[BREAK];
    unsigned count;
};

/* No extension longer than this is shared by the prefixes to come. */
static bool settle(struct set_scan *scan, uint64_t length, struct error *error) {
    for (unsigned i = 0; i < scan->count && scan->candidates[i].length > length; i++) {
        struct open_extension *candidate = &scan->candidates[i];
        scan->set->count += candidate->open;
        if ((candidate->length > scan->longest_dropped) & candidate->open) {
            struct extension_list *list = &scan->set->lists[candidate->symbol];
            if (!array_reserve(list->items, list->capacity, list->count + 1, error)) {
                return false;
            }
            list->items[list->count++] =
                (struct extension){candidate->sample, min_u64(candidate->length, EXTENSION_TOO_LONG)};
            scan->set->kept++;
        }
        candidate->length = length;
        candidate->open = false;
    }
    return true;
}

static void offer(struct set_scan *scan, uint16_t symbol, uint64_t sample, uint64_t length) {
    unsigned at = 0;
    while (at < scan->count && scan->candidates[at].symbol != symbol) {
        at++;
    }
    if (symbol == BREAK || (at < scan->count && scan->candidates[at].length >= length)) {
        return;
    }
    scan->count += at == scan->count;
    for (; at > 0; at--) {
        scan->candidates[at] = scan->candidates[at - 1];
    }
    scan->candidates[0] = (struct open_extension){length, sample, symbol, true};
}

static bool take_runs(void *context, const struct suffix_run *runs, size_t count, struct error *error) {
    struct set_scan *scan = context;
    for (const struct suffix_run *run = runs; run < runs + count; scan->previous = *run++) {
        if (scan->set->runs++ == 0) {
            continue;
        }
        if (!settle(scan, min_u64(scan->previous.common_within, run->common_before) + 1, error)) {
            return false;
        }
        offer(scan, scan->previous.symbol, scan->previous.last, run->common_before + 1);
        offer(scan, run->symbol, run->first, run->common_before + 1);
    }
    return phi_builder_take(scan->phi, runs, count, error);
}

/* Nodes cut the runs, which are put together again here. Whether a part begins a run is too random to branch on. */
static bool take_node_runs(void *context, const struct suffix_run *parts, size_t count, struct error *error) {
    struct set_scan *scan = context;
    if (!sbwt_builder_take(scan->nodes, parts, count, error)) {
        return false;
    }
    const struct suffix_run *part = parts;
    if (count && part->first == 0) {
        scan->joined = *part++;
    }
    while (part < parts + count) {
        struct suffix_run runs[JOINED_RUNS + 2];
        struct suffix_run *run = runs;
        *run = scan->joined;
        uint64_t within = run->common_within;
        for (const struct suffix_run *end = part + min_u64(JOINED_RUNS, parts + count - part); part < end; part++) {
            bool begins = part->symbol != run->symbol;
            within = min_u64(min_u64(within, part->common_before) | -(uint64_t)begins, part->common_within);
            run[1] = *part;
            run += begins;
            run->last = part->last;
            run->common_within = within;
        }
        scan->joined = *run;
        if (!take_runs(scan, runs, run - runs, error)) {
            return false;
        }
    }
    return true;
}

bool suffixient_set_find(struct suffixient_set *set, const struct text *text, const struct build_options *options,
                         struct sbwt_builder *nodes, struct sections *sections, struct error *error) {
    *set = (struct suffixient_set){0};
    struct build_options cutting = *options;
    cutting.node_length = nodes ? nodes->node_length : 0;
    struct set_scan scan = {set, phi_builder_new(text, options, error), nodes, .longest_dropped = cutting.node_length};
    bool done = scan.phi && suffix_order_stream(text, &cutting, nodes ? take_node_runs : take_runs, &scan, error) &&
                take_runs(&scan, &scan.joined, nodes && text->shape.length, error) && settle(&scan, 0, error) &&
                phi_builder_finish(scan.phi, sections, error);
    phi_builder_free(scan.phi);
    return done;
}

void suffixient_set_free(struct suffixient_set *set) {
    for (unsigned symbol = 0; symbol < BREAK; symbol++) {
        free(set->lists[symbol].items);
    }
}

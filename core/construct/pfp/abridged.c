/*
 * A prefix that ends in a stretch has a "depth": how much of the stretch it holds. Prefixes that end with the same
 * period sort by what came before their stretches and then by depth, and the same symbol follows all of them except at
 * a stretch's end. So a prefix is inside a BWT run, and can be left out, unless its depth is within a period of some
 * stretch's length. All stretches lose the same ranges of depths, "gaps" of whole periods, which keeps what is left in
 * order.
 */
#include "core/construct/pfp/abridged.h"

#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "core/construct/pfp/size_estimate.h"
#include "core/text/strands.h"

#include <stdlib.h>

enum {
    /** The depths that stay on either side of a length. */
    MARGIN = 2 * ABRIDGED_PERIOD,
    /** A probe this often meets two whole periods of every stretch that is too long to keep. */
    PROBE_STEP = ABRIDGED_KEPT - 2 * ABRIDGED_PERIOD,
    READ_SIZE = 4096,
    RELAY_SIZE = 256,
};

/** It has no BREAK and cannot be extended. Two overlap by less than a period. */
struct periodic_stretch {
    /** In the abridged text. */
    uint64_t start;
    uint64_t length;
    /** The symbols that the stretches before it have lost, and that it has. */
    uint64_t lost_before;
    uint64_t lost;
};

struct gap {
    /** The abridged depth just before it. */
    uint64_t depth;
    /** The depths in this gap and those before. */
    uint64_t lost;
};

/** How many symbols from `from` on, or back from just before it, equal the one a period later: at most `limit`. */
static uint64_t count_repeats(const struct text *text, uint64_t from, uint64_t limit, bool backwards) {
    uint16_t early[READ_SIZE];
    uint16_t late[READ_SIZE];
    uint64_t count = 0;
    while (count < limit) {
        size_t size = min_u64(limit - count, min_u64(READ_SIZE, count + 16));
        uint64_t at = backwards ? from - count - size : from + count;
        text_read(text, at, size, early);
        text_read(text, at + ABRIDGED_PERIOD, size, late);
        for (size_t step = 0; step < size; step++, count++) {
            size_t i = backwards ? size - 1 - step : step;
            if (early[i] != late[i] || early[i] == BREAK) {
                return count;
            }
        }
    }
    return count;
}

/** List the stretches, with their starts and lengths in the whole text. */
static bool find_stretches(struct abridged *abridged, struct error *error) {
    size_t capacity = 0;
    for (uint64_t probe = 0; probe + 2 * ABRIDGED_PERIOD <= abridged->total;) {
        uint64_t ahead = count_repeats(abridged->text, probe, abridged->total - ABRIDGED_PERIOD - probe, false);
        if (ahead < ABRIDGED_PERIOD) {
            probe += PROBE_STEP;
            continue;
        }
        uint64_t start = probe - count_repeats(abridged->text, probe, probe, true);
        uint64_t end = probe + ahead + ABRIDGED_PERIOD;
        if (end - start > ABRIDGED_KEPT) {
            if (!array_reserve(abridged->stretches, capacity, abridged->stretch_count + 1, error)) {
                return false;
            }
            abridged->stretches[abridged->stretch_count++] =
                (struct periodic_stretch){.start = start, .length = end - start};
        }
        probe = end;
    }
    return true;
}

static int compare_lengths(const void *left, const void *right) {
    const struct periodic_stretch *a = left;
    const struct periodic_stretch *b = right;
    return (a->length > b->length) - (a->length < b->length);
}

static int compare_starts(const void *left, const void *right) {
    const struct periodic_stretch *a = left;
    const struct periodic_stretch *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

static bool cut_gaps(struct abridged *abridged, struct error *error) {
    struct periodic_stretch *stretches = abridged->stretches;
    size_t count = abridged->stretch_count;
    abridged->gaps = calloc(count, sizeof *abridged->gaps);
    if (!abridged->gaps) {
        return error_memory(error);
    }
    qsort(stretches, count, sizeof *stretches, compare_lengths);
    /* The stretches that stay whole have lengths too. */
    uint64_t kept = ABRIDGED_KEPT + MARGIN;
    uint64_t lost = 0;
    for (size_t i = 0; i < count; i++) {
        if (stretches[i].length >= kept + ABRIDGED_PERIOD + MARGIN) {
            uint64_t size = (stretches[i].length - MARGIN - kept) / ABRIDGED_PERIOD * ABRIDGED_PERIOD;
            abridged->gaps[abridged->gap_count++] = (struct gap){kept - lost, lost + size};
            lost += size;
        }
        kept = stretches[i].length + MARGIN;
        stretches[i].length -= lost;
        stretches[i].lost = lost;
    }
    qsort(stretches, count, sizeof *stretches, compare_starts);
    lost = 0;
    for (size_t i = 0; i < count; i++) {
        stretches[i].start -= lost;
        stretches[i].lost_before = lost;
        lost += stretches[i].lost;
    }
    abridged->total -= lost;
    return true;
}

bool abridged_init(struct abridged *abridged, const struct text *text, struct error *error) {
    *abridged = (struct abridged){.text = text, .total = text_total(&text->shape)};
    return !size_estimator_saw_stretches(text->size_estimator) ||
           (find_stretches(abridged, error) && (!abridged->stretch_count || cut_gaps(abridged, error)));
}

void abridged_free(struct abridged *abridged) {
    free(abridged->stretches);
    free(abridged->gaps);
    *abridged = (struct abridged){0};
}

/** How many stretches start more than `distance` before a position. */
static size_t count_stretches(const struct abridged *abridged, uint64_t position, uint64_t distance) {
    size_t low = 0;
    for (size_t high = abridged->stretch_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (abridged->stretches[middle].start + distance < position) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* The symbols are the same whichever periods a stretch loses, so here it loses them all after its kept part. */
void abridged_read(const struct abridged *abridged, uint64_t from, size_t count, uint16_t *out) {
    const struct periodic_stretch *stretches = abridged->stretches;
    for (size_t next = count_stretches(abridged, from, ABRIDGED_KEPT); count; next++) {
        uint64_t end = next < abridged->stretch_count ? stretches[next].start + ABRIDGED_KEPT : abridged->total;
        uint64_t lost = next ? stretches[next - 1].lost_before + stretches[next - 1].lost : 0;
        size_t size = min_u64(count, end - from);
        text_read(abridged->text, from + lost, size, out);
        from += size;
        out += size;
        count -= size;
    }
}

static uint64_t whole_prefix(const struct abridged *abridged, uint64_t prefix) {
    size_t passed = count_stretches(abridged, prefix, ABRIDGED_KEPT);
    if (!passed) {
        return prefix;
    }
    const struct periodic_stretch *stretch = &abridged->stretches[passed - 1];
    uint64_t depth = min_u64(prefix - stretch->start, stretch->length);
    size_t low = 0;
    for (size_t high = abridged->gap_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (abridged->gaps[middle].depth < depth) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return prefix + stretch->lost_before + (low ? abridged->gaps[low - 1].lost : 0);
}

/*
 * Where a match starts in a stretch, it is because the other prefix's stretch starts there. Only that side has the
 * right gaps within the match.
 */
static uint64_t whole_common(const struct abridged *abridged, uint64_t prefix, uint64_t other, uint64_t common) {
    if (common <= ABRIDGED_KEPT || common == UINT64_MAX) {
        return common;
    }
    size_t passed = count_stretches(abridged, prefix - common, 0);
    const struct periodic_stretch *stretch = passed ? &abridged->stretches[passed - 1] : NULL;
    if (stretch && prefix - common + ABRIDGED_PERIOD <= stretch->start + stretch->length) {
        prefix = other;
    }
    return whole_prefix(abridged, prefix) - whole_prefix(abridged, prefix - common);
}

bool abridged_sink(void *context, const struct suffix_run *runs, size_t count, struct error *error) {
    struct abridged_relay *relay = context;
    const struct abridged *abridged = relay->abridged;
    if (!abridged->gap_count) {
        return relay->sink(relay->context, runs, count, error);
    }
    for (const struct suffix_run *run = runs; run < runs + count;) {
        struct suffix_run whole[RELAY_SIZE];
        size_t size = 0;
        for (; size < RELAY_SIZE && run < runs + count; run++) {
            whole[size++] = (struct suffix_run){
                whole_prefix(abridged, run->first),
                whole_prefix(abridged, run->last),
                whole_common(abridged, run->first, relay->previous, run->common_before),
                whole_common(abridged, run->first, run->last, run->common_within),
                run->symbol,
                run->begins_node,
            };
            relay->previous = run->last;
        }
        if (!relay->sink(relay->context, whole, size, error)) {
            return false;
        }
    }
    return true;
}

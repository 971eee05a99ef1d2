/*
 * A suffix is "small" if it is below the next one, and a "valley" if it is small and the one before is not. Given the
 * valleys in order, two sweeps place all the other suffixes. The same sweeps sort the stretches between valleys, whose
 * names make a string of at most half the length, and its suffix array is the valleys' order.
 */
#include "core/construct/pfp/integer_sort.h"

#include "core/base/workers.h"

#include <stdlib.h>
#include <string.h>

/** The type is kept in each value's top bit, so that one cache miss fetches both. */
#define SMALL UINT32_C(0x80000000)
#define VACANT UINT32_MAX

enum {
    LOOKAHEAD = 24
};

struct sorter {
    uint32_t *string;
    uint32_t *order;
    uint32_t count;
    uint32_t limit;
    /** Where each value's bucket starts, and one more for the end. */
    uint32_t *bounds;
    uint32_t *cursors;
};

static inline bool is_valley(const uint32_t *string, uint32_t at) {
    return at && string[at] & SMALL && !(string[at - 1] & SMALL);
}

static void mark_types(uint32_t *string, uint32_t count) {
    string[count - 1] |= SMALL;
    for (uint32_t i = count - 1; i > 0; i--) {
        string[i - 1] |= string[i - 1] < (string[i] & ~SMALL) + (string[i] >> 31) ? SMALL : 0;
    }
}

static bool open_buckets(struct sorter *sorter, struct error *error) {
    sorter->bounds = large_alloc(2 * (uint64_t)sorter->limit + 1, sizeof(uint32_t), error);
    if (!sorter->bounds) {
        return false;
    }
    sorter->cursors = sorter->bounds + sorter->limit + 1;
    for (uint32_t i = 0; i < sorter->count; i++) {
        sorter->bounds[(sorter->string[i] & ~SMALL) + 1]++;
    }
    for (uint32_t value = 0; value < sorter->limit; value++) {
        sorter->bounds[value + 1] += sorter->bounds[value];
    }
    return true;
}

static void rewind_cursors(const struct sorter *sorter, bool to_ends) {
    memcpy(sorter->cursors, sorter->bounds + to_ends, sorter->limit * sizeof(uint32_t));
}

/** Start to fetch what the sweep will need at `far` and then at `near`. Either may lie outside the array. */
static inline void prefetch_sweep(const struct sorter *sorter, uint32_t near, uint32_t far) {
    if (far < sorter->count) {
        uint32_t before = sorter->order[far] - 1;
        __builtin_prefetch(&sorter->string[before < sorter->count ? before : 0]);
        before = sorter->order[near] - 1;
        __builtin_prefetch(&sorter->cursors[sorter->string[before < sorter->count ? before : 0] & ~SMALL]);
    }
}

static void induce(struct sorter sorter) {
    rewind_cursors(&sorter, false);
    for (uint32_t i = 0; i < sorter.count; i++) {
        prefetch_sweep(&sorter, i + LOOKAHEAD, i + 2 * LOOKAHEAD);
        uint32_t before = sorter.order[i] - 1;
        if (before < sorter.count && !(sorter.string[before] & SMALL)) {
            sorter.order[sorter.cursors[sorter.string[before]]++] = before;
        }
    }
    rewind_cursors(&sorter, true);
    for (uint32_t i = sorter.count; i-- > 0;) {
        prefetch_sweep(&sorter, i - LOOKAHEAD, i - 2 * LOOKAHEAD);
        uint32_t before = sorter.order[i] - 1;
        if (before < sorter.count && sorter.string[before] & SMALL) {
            sorter.order[--sorter.cursors[sorter.string[before] & ~SMALL]] = before;
        }
    }
}

static void vacate(uint32_t *items, uint32_t count) {
    memset(items, 0xff, (size_t)count * sizeof *items);
}

/** Put the valleys first in `order`, sorted by their stretches, and count them. */
static uint32_t sort_stretches(struct sorter sorter) {
    vacate(sorter.order, sorter.count);
    rewind_cursors(&sorter, true);
    for (uint32_t i = 1; i < sorter.count; i++) {
        if (is_valley(sorter.string, i)) {
            sorter.order[--sorter.cursors[sorter.string[i] & ~SMALL]] = i;
        }
    }
    induce(sorter);
    uint32_t valleys = 0;
    for (uint32_t i = 0; i < sorter.count; i++) {
        if (i + LOOKAHEAD < sorter.count) {
            __builtin_prefetch(&sorter.string[sorter.order[i + LOOKAHEAD]]);
        }
        if (is_valley(sorter.string, sorter.order[i])) {
            sorter.order[valleys++] = sorter.order[i];
        }
    }
    return valleys;
}

static bool same_stretch(const uint32_t *string, uint32_t a, uint32_t b) {
    for (uint32_t i = 0; string[a + i] == string[b + i]; i++) {
        if (i && is_valley(string, a + i)) {
            return true;
        }
    }
    return false;
}

/** Leave the string of the stretches' names at the end of `order`, and count the names. */
static uint32_t name_stretches(struct sorter sorter, uint32_t valleys) {
    uint32_t *names = sorter.order + valleys;
    vacate(names, sorter.count - valleys);
    uint32_t name = 0;
    for (uint32_t i = 0; i < valleys; i++) {
        if (i + LOOKAHEAD < valleys) {
            __builtin_prefetch(&sorter.string[sorter.order[i + LOOKAHEAD]]);
            __builtin_prefetch(&names[sorter.order[i + LOOKAHEAD] / 2]);
        }
        name += i && !same_stretch(sorter.string, sorter.order[i - 1], sorter.order[i]);
        names[sorter.order[i] / 2] = name;
    }
    for (uint32_t i = sorter.count, kept = sorter.count; i-- > valleys;) {
        if (sorter.order[i] != VACANT) {
            sorter.order[--kept] = sorter.order[i];
        }
    }
    return name + 1;
}

/** `order` starts with the suffix array of the names. */
static void sort_from_valleys(struct sorter sorter, uint32_t valleys) {
    uint32_t *places = sorter.order + (sorter.count - valleys);
    for (uint32_t i = 1, found = 0; i < sorter.count; i++) {
        if (is_valley(sorter.string, i)) {
            places[found++] = i;
        }
    }
    for (uint32_t i = 0; i < valleys; i++) {
        sorter.order[i] = places[sorter.order[i]];
    }
    vacate(sorter.order + valleys, sorter.count - valleys);
    rewind_cursors(&sorter, true);
    for (uint32_t i = valleys; i-- > 0;) {
        __builtin_prefetch(&sorter.string[sorter.order[i > LOOKAHEAD ? i - LOOKAHEAD : 0]]);
        uint32_t at = sorter.order[i];
        sorter.order[i] = VACANT;
        sorter.order[--sorter.cursors[sorter.string[at] & ~SMALL]] = at;
    }
    induce(sorter);
}

static bool sort_marked(struct sorter sorter, struct error *error) {
    if (!open_buckets(&sorter, error)) {
        return false;
    }
    uint32_t valleys = sort_stretches(sorter);
    free(sorter.bounds);
    uint32_t name_count = name_stretches(sorter, valleys);
    uint32_t *names = sorter.order + (sorter.count - valleys);
    if (name_count == valleys) {
        for (uint32_t i = 0; i < valleys; i++) {
            sorter.order[names[i]] = i;
        }
    } else if (!integer_suffix_sort(names, valleys, name_count, sorter.order, error)) {
        return false;
    }
    if (!open_buckets(&sorter, error)) {
        return false;
    }
    sort_from_valleys(sorter, valleys);
    free(sorter.bounds);
    return true;
}

bool integer_suffix_sort(uint32_t *string, uint32_t count, uint32_t limit, uint32_t *order, struct error *error) {
    order[0] = 0;
    mark_types(string, count);
    bool ok = count == 1 || sort_marked((struct sorter){string, order, count, limit, NULL, NULL}, error);
    for (uint32_t i = 0; i < count; i++) {
        string[i] &= ~SMALL;
    }
    return ok;
}

#include "core/construct/pfp/slice_sort.h"

#include "core/base/buffer.h"
#include "core/succinct/packed.h"

#include <stdlib.h>

enum {
    /** Up to this many are sorted by insertion. */
    FEW = 12,
    MOST_RADIX_BITS = 10,
};

/** Slices that agree on `depth` bases, and whose keys start there. They wait on a stack, as recursion could go deep. */
struct slice_range {
    struct slice *slices;
    uint32_t count;
    uint32_t depth;
};

static void load_keys(const uint64_t *bases, struct slice_range range) {
    for (struct slice *slice = range.slices; slice < range.slices + range.count; slice++) {
        slice->key = slice_key(bases, slice, range.depth);
    }
}

static inline bool comes_before(const uint64_t *bases, const struct slice *a, const struct slice *b, uint32_t depth) {
    if (a->key != b->key || (a->key & GOES_ON) != GOES_ON) {
        return a->key < b->key;
    }
    uint32_t common = slice_common(bases, a, b, depth + KEY_BASES);
    if (common < min_u64(a->length, b->length)) {
        return bases_from(bases, a->start + common) < bases_from(bases, b->start + common);
    }
    return 2 * a->length + a->late < 2 * b->length + b->late;
}

/** Write the range's slices to `out` in order. That may be where they are. */
static inline void insert_all(const uint64_t *bases, struct slice_range range, struct slice *out) {
    for (uint32_t i = 0; i < range.count; i++) {
        struct slice slice = range.slices[i];
        uint32_t at = i;
        for (; at && comes_before(bases, &slice, &out[at - 1], range.depth); at--) {
            out[at] = out[at - 1];
        }
        out[at] = slice;
    }
}

/** Divide by the highest bits in which the keys differ. Large parts go on the stack, and small ones are finished. */
static bool divide(struct slice_sorter *sorter, struct slice_range range, uint64_t differences, struct error *error) {
    unsigned bits = min_u64(min_u64(bits_for(range.count), MOST_RADIX_BITS), bits_for(differences));
    unsigned shift = bits_for(differences) - bits;
    uint32_t mask = (1U << bits) - 1;
    if (!array_reserve(sorter->ranges, sorter->range_capacity, sorter->range_count + mask + 1, error)) {
        return false;
    }
    uint32_t ends[(1 << MOST_RADIX_BITS) + 1];
    memset(ends, 0, (mask + 2) * sizeof *ends);
    for (uint32_t i = 0; i < range.count; i++) {
        ends[(range.slices[i].key >> shift & mask) + 1]++;
    }
    uint32_t largest = 0;
    for (uint32_t digit = 0; digit <= mask; digit++) {
        largest = max_u64(largest, ends[digit + 1]);
        ends[digit + 1] += ends[digit];
    }
    for (uint32_t i = 0; i < range.count; i++) {
        sorter->spare[ends[range.slices[i].key >> shift & mask]++] = range.slices[i];
    }
    /* The small parts between two large ones are one nearly sorted row, which insertion takes without a test for each.
     */
    uint32_t done = 0;
    for (uint32_t digit = 0, from = 0; largest > FEW && digit <= mask; from = ends[digit++]) {
        uint32_t count = ends[digit] - from;
        if (count > FEW) {
            insert_all(sorter->bases, (struct slice_range){sorter->spare + done, from - done, range.depth},
                       range.slices + done);
            memcpy(range.slices + from, sorter->spare + from, count * sizeof *range.slices);
            sorter->ranges[sorter->range_count++] = (struct slice_range){range.slices + from, count, range.depth};
            done = ends[digit];
        }
    }
    insert_all(sorter->bases, (struct slice_range){sorter->spare + done, range.count - done, range.depth},
               range.slices + done);
    return true;
}

static bool sort_range(struct slice_sorter *sorter, struct slice_range range, struct error *error) {
    while (true) {
        uint64_t differences = 0;
        for (uint32_t i = 1; i < range.count; i++) {
            differences |= range.slices[i].key ^ range.slices[0].key;
        }
        if (differences) {
            return divide(sorter, range, differences, error);
        }
        if ((range.slices[0].key & GOES_ON) != GOES_ON) {
            return true;
        }
        range.depth += KEY_BASES;
        load_keys(sorter->bases, range);
    }
}

bool slice_sort(struct slice_sorter *sorter, struct slice *slices, size_t count, struct error *error) {
    if (count < 2) {
        return true;
    }
    struct slice_range all = {slices, count, 0};
    sorter->range_count = 0;
    bool ok = array_reserve(sorter->spare, sorter->spare_capacity, count, error) && sort_range(sorter, all, error);
    while (ok && sorter->range_count) {
        ok = sort_range(sorter, sorter->ranges[--sorter->range_count], error);
    }
    return ok;
}

void slice_sorter_free(struct slice_sorter *sorter) {
    free(sorter->spare);
    free(sorter->ranges);
}

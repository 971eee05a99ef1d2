#include "core/occurrences/match_scan.h"

#include "core/base/minmax.h"

#include <stdlib.h>

struct open_match {
    /* Add a place in the pattern to get its place in the text, modulo 2^64. */
    uint64_t diagonal;
    uint64_t end;
};

/* From a side's end of the ring towards the other. */
static size_t inwards(unsigned side) {
    return side == PHI_BEFORE ? 1 : -1;
}

static struct open_match *ring_at(const struct match_scan *scan, size_t index) {
    return &scan->ring[index & (scan->capacity - 1)];
}

static void pop(struct match_scan *scan, unsigned side) {
    scan->ends[side] += inwards(side);
    scan->count--;
}

static bool grow(struct match_scan *scan, struct error *error) {
    size_t capacity = max_u64(2 * scan->capacity, 64);
    struct open_match *ring = calloc(capacity, sizeof *ring);
    if (!ring) {
        return error_memory(error);
    }
    for (size_t i = 0, index = scan->ends[PHI_BEFORE]; i < scan->count; i++, index++) {
        ring[index & (capacity - 1)] = *ring_at(scan, index);
    }
    free(scan->ring);
    scan->ring = ring;
    scan->capacity = capacity;
    return true;
}

/* A match that neither of its neighbours in the ring ends before will never be outermost. */
static inline bool push(struct match_scan *scan, unsigned side, struct open_match match, struct error *error) {
    while (scan->count > 1 && ring_at(scan, scan->ends[side])->end <=
                                  min_u64(match.end, ring_at(scan, scan->ends[side] + inwards(side))->end)) {
        pop(scan, side);
    }
    if (scan->count == scan->capacity && !grow(scan, error)) {
        return false;
    }
    scan->ends[side] -= inwards(side);
    scan->count++;
    *ring_at(scan, scan->ends[side]) = match;
    return true;
}

/* The end of a match that holds the window and reaches `known`. It lies within the last MEM that has started. */
static uint64_t extend(struct match_scan *scan, uint64_t diagonal, uint64_t known) {
    struct scan_task *task = &scan->task;
    for (; task->mem_count > 1 && task->mems[1].start <= scan->at; task->mem_count--) {
        task->mems++;
    }
    const struct placed_mem *mem = task->mems;
    if (!task->mem_count || known < mem->start || known >= mem->end) {
        return known;
    }
    struct text_position pattern = {mem->place.text, mem->place.at + (known - mem->start)};
    return known +
           text_common_after((struct text_position){&task->phi->text, diagonal + known}, pattern, mem->end - known);
}

/* Move the window to where the next seed holds it. False if that is nowhere before `to`. */
static bool take_seed(struct match_scan *scan, struct open_match *match) {
    struct scan_task *task = &scan->task;
    for (; task->seed_count; task->seed_count--, task->seeds++) {
        struct mem seed = *task->seeds;
        uint64_t at = max_u64(scan->at, seed.start);
        uint64_t end = (uint64_t)seed.start + seed.length;
        if (end >= at + task->min_length) {
            scan->at = scan->due[PHI_BEFORE] = scan->due[PHI_AFTER] = at;
            match->diagonal = position_unfold(&task->phi->text.shape, seed.position, seed.length) - seed.start;
            match->end = extend(scan, match->diagonal, end);
            return at < task->to;
        }
    }
    scan->at = task->to;
    return false;
}

/* The prefix that ends with the window, in a side's outermost match. */
static inline uint64_t outer_prefix(const struct match_scan *scan, unsigned side) {
    return ring_at(scan, scan->ends[side])->diagonal + scan->at + scan->task.min_length;
}

/* Find the neighbour of a side's outermost match, if it holds the window. If not, note when to look again. */
static inline bool take_neighbour(struct match_scan *scan, unsigned side, struct open_match *match) {
    const struct phi_table *table = &scan->task.phi->tables[side];
    const struct open_match outer = *ring_at(scan, scan->ends[side]);
    const uint64_t min_length = scan->task.min_length;
    uint64_t prefix = outer_prefix(scan, side);
    uint64_t number = phi_find(table, prefix);
    struct phi_link link = phi_link_get(table, number);
    if (phi_link_reaches(link, prefix, min_length)) {
        uint64_t parting = link.from - outer.diagonal;
        match->diagonal = link.to - parting;
        match->end = parting == outer.end ? extend(scan, match->diagonal, parting) : min_u64(parting, outer.end);
        return true;
    }
    uint64_t due = min_u64(outer.end - min_length + 1, scan->task.to);
    uint64_t horizon = prefix + (due - scan->at);
    while (link.common < min_length && link.from < horizon && number < table->count) {
        link = phi_link_get(table, ++number);
    }
    if (link.common >= min_length) {
        due = min_u64(due, max_u64(link.from - link.common + min_length, prefix + 1) - prefix + scan->at);
    }
    scan->due[side] = due;
    return false;
}

static void slide(struct match_scan *scan) {
    scan->at = min_u64(scan->due[PHI_BEFORE], scan->due[PHI_AFTER]);
    scan->appeared = 0;
    for (unsigned side = 0; side < PHI_SIDES; side++) {
        while (scan->count && ring_at(scan, scan->ends[side])->end < scan->at + scan->task.min_length) {
            pop(scan, side);
        }
    }
}

/* The matches that start before `from` are gathered at the window before it, and not given out. */
void match_scan_start(struct match_scan *scan, const struct scan_task *task) {
    *scan = (struct match_scan){
        .task = *task,
        .at = task->from - (task->from > 0),
        .ring = scan->ring,
        .capacity = scan->capacity,
        .ends = {[PHI_BEFORE] = 1},
    };
    struct scan_task *own = &scan->task;
    for (size_t left = own->mem_count; left > 1; left -= left / 2) {
        size_t passed = own->mems[left / 2].start <= scan->at ? left / 2 : 0;
        own->mems += passed;
        own->mem_count -= passed;
    }
    for (size_t left = own->seed_count; left > 1; left -= left / 2) {
        size_t passed = own->seeds[left / 2].start <= scan->at ? left / 2 : 0;
        own->seeds += passed;
        own->seed_count -= passed;
    }
}

static inline bool add(struct match_scan *scan, unsigned side, struct open_match match, struct mem *out, size_t *count,
                       struct error *error) {
    const struct text_shape *shape = &scan->task.phi->text.shape;
    uint32_t length = match.end - scan->at;
    bool wanted = scan->at >= scan->task.from;
    out[*count] = (struct mem){scan->at, length, position_fold(shape, match.diagonal + scan->at, length)};
    *count += wanted;
    scan->passed_over += !wanted;
    return ++scan->appeared <= text_total(shape) ? push(scan, side, match, error) : phi_report_cycle(error);
}

static inline bool is_due(const struct match_scan *scan, unsigned side) {
    return scan->due[side] <= scan->at;
}

bool match_scan_step(struct match_scan *scan, struct mem *out, size_t *count, struct error *error) {
    struct open_match match;
    if (scan->count) {
        for (unsigned side = 0; side < PHI_SIDES; side++) {
            if (is_due(scan, side) && take_neighbour(scan, side, &match) &&
                !add(scan, side, match, out, count, error)) {
                return false;
            }
        }
        if (!is_due(scan, PHI_BEFORE) && !is_due(scan, PHI_AFTER)) {
            slide(scan);
        }
    } else if (take_seed(scan, &match) && !add(scan, PHI_BEFORE, match, out, count, error)) {
        return false;
    }
    for (unsigned side = 0; scan->count && side < PHI_SIDES; side++) {
        if (is_due(scan, side)) {
            phi_prefetch_bucket(&scan->task.phi->tables[side], outer_prefix(scan, side));
        }
    }
    return true;
}

void match_scan_prefetch(const struct match_scan *scan) {
    for (unsigned side = 0; scan->count && side < PHI_SIDES; side++) {
        if (is_due(scan, side)) {
            phi_prefetch_links(&scan->task.phi->tables[side], outer_prefix(scan, side));
        }
    }
}

void match_scan_free(struct match_scan *scan) {
    free(scan->ring);
}

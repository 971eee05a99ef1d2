#include "core/occurrences/count.h"

enum {
    STEPS_PER_INTERRUPT = 1 << 12
};

/* Goes from neighbour to neighbour on one side. */
struct phi_walk {
    const struct phi_table *table;
    uint64_t prefix;
    uint32_t length;
    uint32_t string;
};

static inline bool add(const struct phi *phi, struct mem string, uint64_t prefix, const struct count_limits *limits,
                       struct occurrences *found, struct error *error) {
    found->count++;
    if (found->listed == limits->listed) {
        return true;
    }
    if (!array_reserve(found->items, found->capacity, found->listed + 1, error)) {
        return false;
    }
    string.position = position_fold(&phi->text.shape, prefix - string.length, string.length);
    found->items[found->listed++] = string;
    return true;
}

bool phi_count(const struct phi *phi, const struct mem *strings, size_t count, const struct count_limits *limits,
               struct occurrences *found, struct error *error) {
    struct phi_walk walks[PHI_SIDES * COUNT_LANES];
    size_t active = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t length = strings[i].length;
        if (length == 0 || found[i].count == limits->count) {
            continue;
        }
        uint64_t prefix = position_unfold(&phi->text.shape, strings[i].position, length) + length;
        if (!add(phi, strings[i], prefix, limits, &found[i], error)) {
            return false;
        }
        for (int side = 0; side < PHI_SIDES; side++) {
            walks[active] = (struct phi_walk){&phi->tables[side], prefix, length, i};
            phi_prefetch_bucket(walks[active++].table, prefix);
        }
    }
    for (uint64_t steps = 1; active; steps++) {
        if (steps > text_total(&phi->text.shape)) {
            return phi_report_cycle(error);
        }
        if (steps % STEPS_PER_INTERRUPT == 0 && !interrupt_go_on(&limits->interrupt, error)) {
            return false;
        }
        for (size_t i = 0; i < active; i++) {
            phi_prefetch_links(walks[i].table, walks[i].prefix);
        }
        size_t kept = 0;
        for (size_t i = 0; i < active; i++) {
            struct phi_walk walk = walks[i];
            struct phi_link link = phi_link_get(walk.table, phi_find(walk.table, walk.prefix));
            if (phi_link_reaches(link, walk.prefix, walk.length) && found[walk.string].count < limits->count) {
                walk.prefix = phi_link_follow(link, walk.prefix);
                phi_prefetch_bucket(walk.table, walk.prefix);
                walks[kept++] = walk;
                if (!add(phi, strings[walk.string], walk.prefix, limits, &found[walk.string], error)) {
                    return false;
                }
            }
        }
        active = kept;
    }
    return true;
}

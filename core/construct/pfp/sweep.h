/*
 * Turns a block of the phrases' suffixes, in sorted order, into BWT runs.
 *
 * A prefix of the text is a suffix of the reversed text, and that begins with a phrase suffix: what is left of a phrase
 * after its first symbol or more, as long as the closing trigger is whole. In this folder, "suffix" alone means one of
 * these. None is a proper prefix of another, as that would put a trigger inside a phrase. So the text's suffixes are in
 * the order of their phrase suffixes, and those with the same one, a "group", are in the order of the parse suffixes
 * after them. The symbol before a phrase suffix is in its phrase.
 */
#pragma once

#include "core/base/buffer.h"
#include "core/construct/pfp/parse_order.h"
#include "core/construct/runs/run_stream.h"

enum {
    /** How many drafts have their cache misses in flight together. */
    SWEEP_DRAFTS = 128
};

/** A phrase in a group, with the occurrences that are still to be merged. */
struct member {
    uint32_t next;
    uint32_t from;
    uint32_t to;
    uint16_t symbol;
};

struct group {
    /** The symbols before the closing trigger. */
    uint64_t lead;
    /** With the group before. */
    uint64_t common;
    uint32_t lowest;
    uint32_t highest;
    bool mixed;
    struct member *members;
    size_t count;
    size_t capacity;
};

/** A run whose ends are still occurrences. */
struct run_draft {
    uint64_t first_lead;
    uint64_t last_lead;
    uint64_t common_before;
    uint64_t common_within;
    /** `previous` ends the run before, if that is in the same group. */
    uint32_t previous;
    uint32_t first;
    uint32_t last;
    uint16_t symbol;
    bool begins_node;
};

/** Set the first three fields, and zero the rest. */
struct sweep {
    const struct parse_order *order;
    struct run_writer *writer;
    unsigned node_length;
    struct group group;
    size_t draft_count;
    struct run_draft drafts[SWEEP_DRAFTS];
};

/** End the group under way, if there is one, and begin the next, which has `common` symbols in common with it. */
bool sweep_begin_group(struct sweep *sweep, uint64_t lead, uint64_t common, struct error *error);

/** Add a phrase that ends with the group's suffix, and has this symbol before it. */
static inline bool sweep_join(struct sweep *sweep, const struct phrase *phrase, uint16_t symbol, struct error *error) {
    struct group *group = &sweep->group;
    if (!array_reserve(group->members, group->capacity, group->count + 1, error)) {
        return false;
    }
    group->members[group->count++] = (struct member){phrase->lowest, phrase->from, phrase->to, symbol};
    group->lowest = min_u64(group->lowest, phrase->lowest);
    group->highest = max_u64(group->highest, phrase->highest);
    group->mixed |= symbol != group->members[0].symbol;
    return true;
}

/** Write what is left, if all is `ok` so far, and free the sweep's memory either way. */
bool sweep_finish(struct sweep *sweep, bool ok, struct error *error);

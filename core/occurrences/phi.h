/*
 * From one occurrence of a string to all the others, by a sparse form of the r-index's phi and its inverse (Gagie,
 * Navarro and Prezza, "Fully Functional Suffix Trees and Optimal Text Searching in BWT-Runs Bounded Space").
 * docs/format-occurrences.md specifies the sections.
 *
 * The prefixes that end with a string are neighbours in the order of core/construct/runs/suffix_run.h. Two neighbours
 * that the same code follows are neighbours one symbol later too, with one more in common. So a link is needed only
 * where they part, and it serves the prefixes before it as well. Only the links with L or more in common are kept. If a
 * dropped link lies between a prefix and the next kept one, the kept one gives it less than L in common, as it should.
 */
#pragma once

#include "core/base/mems.h"
#include "core/occurrences/links.h"
#include "core/text/rlz.h"

#define PHI_PREFIX "occurrences."
#define PHI_MIN_LENGTH PHI_PREFIX "min_length"
#define PHI_FROM PHI_PREFIX "from"
#define PHI_TO PHI_PREFIX "to"
#define PHI_COMMON PHI_PREFIX "common"

/** The two neighbours of a prefix. */
enum phi_side {
    PHI_BEFORE,
    PHI_AFTER,
    PHI_SIDES,
};

/** One side's links by rising `from`, and then one from the text's end that has nothing in common. */
struct phi_table {
    /** Each link's from, to and common, in `stride` bytes. */
    uint8_t *links;
    /** The first link from each multiple of 1 << bucket_bits on. */
    struct packed buckets;
    unsigned bucket_bits;
    unsigned stride;
    unsigned position_bits;
    uint64_t position_mask;
    uint64_t common_mask;
    uint64_t count;
};

/** It must not be moved once it is open. */
struct phi {
    struct text text;
    struct rlz rlz;
    /** L. */
    uint32_t min_length;
    struct phi_table tables[PHI_SIDES];
};

static inline uint64_t phi_link_from(const struct phi_table *table, uint64_t number) {
    return bits_from(table->links + number * table->stride, 0) & table->position_mask;
}

static inline struct phi_link phi_link_get(const struct phi_table *table, uint64_t number) {
    const uint8_t *link = table->links + number * table->stride;
    return (struct phi_link){
        .from = bits_from(link, 0) & table->position_mask,
        .to = bits_from(link, table->position_bits) & table->position_mask,
        .common = bits_from(link, 2 * table->position_bits) & table->common_mask,
    };
}

/** The number of the first link from `prefix` on, which is at most text_total. */
ALWAYS_INLINE uint64_t phi_find(const struct phi_table *table, uint64_t prefix) {
    uint64_t first = packed_get(&table->buckets, prefix >> table->bucket_bits);
    uint64_t left = packed_get(&table->buckets, (prefix >> table->bucket_bits) + 1) - first;
    for (; left > 1; left -= left / 2) {
        first += phi_link_from(table, first + left / 2 - 1) < prefix ? left / 2 : 0;
    }
    return first + (phi_link_from(table, first) < prefix);
}

/* The two cache misses of phi_find, in turn. Unless these are inlined, gcc takes them for doing nothing. */

ALWAYS_INLINE void phi_prefetch_bucket(const struct phi_table *table, uint64_t prefix) {
    packed_prefetch(&table->buckets, prefix >> table->bucket_bits);
}

ALWAYS_INLINE void phi_prefetch_links(const struct phi_table *table, uint64_t prefix) {
    uint64_t bucket = prefix >> table->bucket_bits;
    __builtin_prefetch(table->links + packed_get(&table->buckets, bucket) * table->stride);
    __builtin_prefetch(table->links + (packed_get(&table->buckets, bucket + 1) + 1) * table->stride);
}

/** Given the first link from `prefix` on: whether the prefix and its neighbour have `length` >= L in common. */
static inline bool phi_link_reaches(struct phi_link link, uint64_t prefix, uint64_t length) {
    return link.common >= link.from - prefix + length;
}

/** The neighbour, if the link reaches the prefix. */
static inline uint64_t phi_link_follow(struct phi_link link, uint64_t prefix) {
    return link.to - (link.from - prefix);
}

/** A match's position as struct mem has it, from where it starts on any strand. */
static inline uint64_t position_fold(const struct text_shape *shape, uint64_t start, uint64_t length) {
    return start < shape->length ? start : (2 * shape->length - 1 - start - length) | MEM_REVERSE;
}

/** The converse. */
static inline uint64_t position_unfold(const struct text_shape *shape, uint64_t position, uint64_t length) {
    return position & MEM_REVERSE ? 2 * shape->length - 1 - (position & ~MEM_REVERSE) - length : position;
}

/** A walk has taken more steps than the text has symbols. Returns false. */
static inline bool phi_report_cycle(struct error *error) {
    return section_damaged(error, PHI_TO, "the links go round in a circle");
}

/** L, or 0 if the sections have none. */
uint32_t phi_min_length(const struct sections *sections);

/**
 * Make both tables from `links`, which are not needed afterwards, and view the RLZ in `text`. Whatever bytes they hold,
 * either this fails or no later call reads out of bounds or hangs. `phi` starts zeroed; close it even after a failure.
 */
bool phi_open(struct phi *phi, const struct sections *text, const struct sections *links,
              const struct text_shape *shape, struct error *error);

/** Leaves it zeroed. */
void phi_close(struct phi *phi);

/** Check every link against the text. */
bool phi_verify(const struct phi *phi, struct error *error);

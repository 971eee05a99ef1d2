/* Patterns and their maximal exact matches (MEMs): what every engine takes and gives. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

/** A pattern: letters[from, from + length) of its batch. */
struct pattern {
    uint64_t from;
    uint32_t length;
};

/** Patterns may overlap. All letters from the first pattern's to the last one's can be read; no padding is needed. */
struct batch {
    const uint8_t *letters;
    const struct pattern *patterns;
    size_t count;
};

/** Set in a position when it is the match's reverse complement that the text holds there. */
#define MEM_REVERSE (UINT64_C(1) << 63)

struct mem {
    /** Within its pattern. */
    uint32_t start;
    uint32_t length;
    /** The leftmost symbol of one occurrence, on the forward strand, with MEM_REVERSE or without. */
    uint64_t position;
};

/** A list of MEMs for each pattern of a batch. In a list, starts and ends both rise strictly. Zeroed, it is empty. */
struct mem_lists {
    struct mem *mems;
    size_t count;
    size_t capacity;
    /** List i is mems[ends[i - 1], ends[i]), and the first starts at 0. */
    size_t *ends;
    size_t lists;
    size_t lists_capacity;
};

static inline size_t mem_lists_begin(const struct mem_lists *lists, size_t list) {
    return list ? lists->ends[list - 1] : 0;
}

/** Add MEMs to the list under way. */
bool mem_lists_append(struct mem_lists *lists, const struct mem *mems, size_t count, struct error *error);

/** End the list under way, which may be empty. */
bool mem_lists_close(struct mem_lists *lists, struct error *error);

/** Empty the lists and keep their memory. */
void mem_lists_clear(struct mem_lists *lists);

void mem_lists_free(struct mem_lists *lists);

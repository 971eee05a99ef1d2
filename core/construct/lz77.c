/*
 * One pass with a stack gives each position's longest previous factor (Crochemore and Ilie, "Computing Longest Previous
 * Factor in Linear Time"). Where the factors end never falls as their start rises, so 2n bits hold them all: the factor
 * at i sets the bit at i plus its end.
 */
#include "core/construct/lz77.h"

#include "core/base/alphabet.h"
#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/sort/lcp_scan.h"

#include <stdlib.h>

/** A suffix for which no later rank with an earlier start has been seen. */
struct waiting {
    uint64_t start;
    /** With the suffix below it on the stack. */
    uint64_t common;
};

static bool mark_factors(uint64_t *bits, const struct suffix_array *array, struct error *error) {
    struct waiting *stack = NULL;
    size_t height = 0;
    size_t capacity = 0;
    uint64_t count = array->starts.count;
    for (uint64_t rank = 0; rank <= count; rank++) {
        struct waiting next = {0};
        if (rank < count) {
            next = (struct waiting){packed_get(&array->starts, rank), lcp_scan(array, rank)};
            __builtin_prefetch(&bits[next.start / 32]);
        }
        for (; height && stack[height - 1].start >= next.start; height--) {
            const struct waiting *top = &stack[height - 1];
            uint64_t bit = 2 * top->start + max_u64(top->common, next.common);
            bits[bit / 64] |= UINT64_C(1) << bit % 64;
            next.common = min_u64(next.common, top->common);
        }
        if (!array_reserve(stack, capacity, height + 1, error)) {
            free(stack);
            return false;
        }
        stack[height++] = next;
    }
    free(stack);
    return true;
}

static bool parse(struct attractor *attractor, const uint16_t *symbols, uint64_t count, const uint64_t *bits,
                  struct error *error) {
    size_t capacity = 0;
    uint64_t at = 0;
    uint64_t phrase = 0;
    for (uint64_t index = 0; at < count; index++) {
        for (uint64_t word = bits[index]; word; word &= word - 1, at++) {
            if (at < phrase || symbols[at] == BREAK) {
                continue;
            }
            uint64_t copy_end = index * 64 + __builtin_ctzll(word) - at;
            phrase = copy_end + (symbols[copy_end] != BREAK);
            if (!array_reserve(attractor->positions, capacity, attractor->count + 1, error)) {
                return false;
            }
            attractor->positions[attractor->count++] = phrase - 1;
        }
    }
    return true;
}

bool lz77_attractor(struct attractor *attractor, const uint16_t *symbols, const struct suffix_array *array,
                    struct error *error) {
    *attractor = (struct attractor){0};
    uint64_t count = array->starts.count;
    uint64_t *bits = large_alloc(count / 32 + 1, sizeof *bits, error);
    bool ok = bits && mark_factors(bits, array, error) && parse(attractor, symbols, count, bits, error);
    free(bits);
    if (!ok) {
        free(attractor->positions);
        *attractor = (struct attractor){0};
    }
    return ok;
}

#include "core/construct/sort/suffix_array.h"

#include "core/base/alphabet.h"
#include "core/construct/sort/arrays.h"

#include <divsufsort.h>
#include <divsufsort64.h>
#include <stdlib.h>

enum {
    LOOKAHEAD = 32,
    /** The symbols that are worth a thread. */
    LEAST_SHARE = 1 << 16,
    /** libdivsufsort's own buckets, in the 64-bit version. */
    SORTER_BYTES = 257 * 256 * 8,
};

/**
 * The string as bytes that sort the same way. If all 257 symbols occur, the two neighbours in the order that are rarest
 * together share a byte, and a second byte tells them apart: that adds at most one byte in 128.
 */
struct spelling {
    uint8_t *bytes;
    uint64_t size;
    /** Where the second bytes are, or NULL if there are none. */
    struct marks *seconds;
};

static unsigned symbol_rank(uint16_t symbol) {
    return symbol == BREAK ? 0 : symbol + 1;
}

static bool spell(struct spelling *spelling, const uint16_t *symbols, uint64_t count, struct error *error) {
    uint64_t counts[BREAK + 1] = {0};
    for (uint64_t i = 0; i < count; i++) {
        counts[symbol_rank(symbols[i])]++;
    }
    /* The ranks `shared` and `shared` + 1 get the same byte. */
    unsigned shared = 0;
    uint64_t extra = UINT64_MAX;
    for (unsigned rank = 0; rank < BREAK; rank++) {
        uint64_t cost = counts[rank] && counts[rank + 1] ? counts[rank] + counts[rank + 1] : 0;
        if (cost < extra) {
            extra = cost;
            shared = rank;
        }
    }
    spelling->size = count + extra;
    spelling->bytes = large_alloc(spelling->size, 1, error);
    spelling->seconds = extra ? marks_new(spelling->size, error) : NULL;
    if (!spelling->bytes || (extra && !spelling->seconds)) {
        return false;
    }
    uint8_t *bytes = spelling->bytes;
    for (uint64_t i = 0, at = 0; i < count; i++) {
        unsigned rank = symbol_rank(symbols[i]);
        bytes[at++] = rank - (rank > shared);
        if (extra && rank - shared < 2) {
            marks_set(spelling->seconds, at);
            bytes[at++] = rank - shared;
        }
    }
    if (extra) {
        marks_count(spelling->seconds, spelling->size);
    }
    return true;
}

/** Turn the sorter's output, in place, into the starts of the symbols' suffixes. */
static void narrow(struct packed *starts, const struct spelling *spelling, bool wide) {
    uint64_t kept = 0;
    for (uint64_t i = 0; i < spelling->size; i++) {
        uint64_t start = bits_from(starts->bytes + i * (wide ? 8 : 4), 0) & (wide ? UINT64_MAX : UINT32_MAX);
        if (spelling->seconds) {
            if (marks_has(spelling->seconds, start)) {
                continue;
            }
            start -= marks_before(spelling->seconds, start);
        }
        shared_set(starts, kept++, start);
    }
}

static bool sort(struct packed *starts, const struct spelling *spelling, uint64_t count, unsigned size,
                 struct error *error) {
    bool wide = size > 4 || spelling->size > INT32_MAX;
    void *memory = large_alloc(spelling->size, wide ? 8 : 4, error);
    if (!memory) {
        return false;
    }
    *starts = packed_view(memory, count, 8 * size);
    if (wide ? divsufsort64(spelling->bytes, memory, spelling->size)
             : divsufsort(spelling->bytes, memory, spelling->size)) {
        return error_memory(error);
    }
    if (wide || spelling->seconds) {
        narrow(starts, spelling, wide);
        void *smaller = realloc(memory, count * size + sizeof(uint64_t));
        starts->bytes = smaller ? smaller : memory;
    }
    return true;
}

struct comparison {
    struct suffix_array array;
    const uint16_t *symbols;
    uint64_t share;
};

/** Note in `common` where each suffix's predecessor starts. That of the first is the empty suffix. */
static bool link_predecessors(void *context, unsigned worker, uint64_t index, struct error *error) {
    (void)worker, (void)error;
    const struct comparison *job = context;
    const struct packed starts = job->array.starts;
    const struct packed common = job->array.common;
    uint64_t end = min_u64(starts.count, (index + 1) * job->share);
    for (uint64_t rank = index * job->share; rank < end; rank++) {
        if (rank + LOOKAHEAD < end) {
            packed_prefetch(&common, shared_get(&starts, rank + LOOKAHEAD));
        }
        shared_set(&common, shared_get(&starts, rank), rank ? shared_get(&starts, rank - 1) : starts.count);
    }
    return true;
}

static bool compare_predecessors(void *context, unsigned worker, uint64_t index, struct error *error) {
    (void)worker, (void)error;
    const struct comparison *job = context;
    const struct packed common = job->array.common;
    const uint16_t *symbols = job->symbols;
    uint64_t end = min_u64(common.count, (index + 1) * job->share);
    uint64_t length = 0;
    for (uint64_t start = index * job->share; start < end; start++) {
        if (start + LOOKAHEAD < end) {
            __builtin_prefetch(symbols + min_u64(common.count, shared_get(&common, start + LOOKAHEAD) + length / 2));
        }
        uint64_t other = shared_get(&common, start);
        uint64_t limit = common.count - max_u64(start, other);
        while (length < limit && symbols[start + length] == symbols[other + length] &&
               symbols[start + length] != BREAK) {
            length++;
        }
        shared_set(&common, start, length);
        length -= length > 0;
    }
    return true;
}

static bool compare(struct suffix_array *array, const uint16_t *symbols, unsigned threads, struct error *error) {
    uint64_t count = array->starts.count;
    if (!shared_create(&array->common, count, array->starts.width / 8, error)) {
        return false;
    }
    /* One share a thread, since each begins with a comparison that may be as long as the string. */
    struct comparison job = {*array, symbols, max_u64(LEAST_SHARE, count / threads + 1)};
    uint64_t shares = (count + job.share - 1) / job.share;
    return workers_run(threads, shares, link_predecessors, &job, error) &&
           workers_run(threads, shares, compare_predecessors, &job, error);
}

static bool build(struct suffix_array *array, const uint16_t *symbols, uint64_t count, unsigned size, unsigned threads,
                  struct error *error) {
    *array = (struct suffix_array){0};
    struct spelling spelling;
    bool ok = spell(&spelling, symbols, count, error) && sort(&array->starts, &spelling, count, size, error);
    free(spelling.bytes);
    free(spelling.seconds);
    if (!ok || !compare(array, symbols, threads, error)) {
        suffix_array_free(array);
        return false;
    }
    return true;
}

bool suffix_array_build(struct suffix_array *array, const uint16_t *symbols, uint64_t count, unsigned threads,
                        struct error *error) {
    return build(array, symbols, count, shared_item_size(count), threads, error);
}

bool suffix_array_build_wide(struct suffix_array *array, const uint16_t *symbols, uint64_t count, unsigned threads,
                             struct error *error) {
    return build(array, symbols, count, max_u64(5, shared_item_size(count)), threads, error);
}

void suffix_array_free(struct suffix_array *array) {
    free(array->starts.bytes);
    free(array->common.bytes);
    *array = (struct suffix_array){0};
}

uint64_t suffix_array_estimate(uint64_t count) {
    uint64_t spelled = count + count / 128;
    uint64_t sorting = spelled * (spelled > INT32_MAX ? 9 : 5) + spelled / 4;
    return max_u64(sorting, 2 * count * shared_item_size(count)) + SORTER_BYTES;
}

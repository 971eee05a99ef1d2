#include "core/construct/suffix_array.h"

#include "core/alphabet.h"
#include "core/construct/workers.h"
#include "core/minmax.h"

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
    /** For each 64 bytes, which of them are second bytes, and how many came before. NULL if there are none. */
    struct seconds {
        uint64_t bits;
        uint64_t before;
    } * seconds;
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
    spelling->seconds = extra ? large_alloc(spelling->size / 64 + 1, sizeof *spelling->seconds, error) : NULL;
    if (!spelling->bytes || (extra && !spelling->seconds)) {
        return false;
    }
    uint8_t *bytes = spelling->bytes;
    for (uint64_t i = 0, at = 0; i < count; i++) {
        unsigned rank = symbol_rank(symbols[i]);
        bytes[at++] = rank - (rank > shared);
        if (extra && rank - shared < 2) {
            spelling->seconds[at / 64].bits |= UINT64_C(1) << at % 64;
            bytes[at++] = rank - shared;
        }
    }
    for (uint64_t i = 0; extra && i < spelling->size / 64; i++) {
        spelling->seconds[i + 1].before = spelling->seconds[i].before + __builtin_popcountll(spelling->seconds[i].bits);
    }
    return true;
}

static unsigned item_bytes(uint64_t count) {
    return max_u64(4, (bits_for(count) + 7) / 8);
}

static struct packed view(void *bytes, uint64_t count, unsigned size) {
    return (struct packed){.bytes = bytes, .count = count, .mask = (UINT64_C(1) << 8 * size) - 1, .width = 8 * size};
}

/** Unlike packed_set, this touches no byte of another item, so threads may write side by side. */
static inline void store(const struct packed *array, uint64_t index, uint64_t value) {
    unsigned size = array->width / 8;
    uint8_t *item = array->bytes + index * size;
    uint32_t low = value;
    memcpy(item, &low, sizeof low);
    for (unsigned i = sizeof low; i < size; i++) {
        item[i] = value >> 8 * i;
    }
}

/** Unlike packed_get, this reads no byte of another item. */
static inline uint64_t load(const struct packed *array, uint64_t index) {
    unsigned size = array->width / 8;
    const uint8_t *item = array->bytes + index * size;
    uint32_t low;
    memcpy(&low, item, sizeof low);
    uint64_t value = low;
    for (unsigned i = sizeof low; i < size; i++) {
        value |= (uint64_t)item[i] << 8 * i;
    }
    return value;
}

/** Turn the sorter's output, in place, into the starts of the symbols' suffixes. */
static void narrow(struct packed *starts, const struct spelling *spelling, bool wide) {
    uint64_t kept = 0;
    for (uint64_t i = 0; i < spelling->size; i++) {
        uint64_t start = bits_from(starts->bytes + i * (wide ? 8 : 4), 0) & (wide ? UINT64_MAX : UINT32_MAX);
        if (spelling->seconds) {
            const struct seconds *seconds = &spelling->seconds[start / 64];
            uint64_t bit = UINT64_C(1) << start % 64;
            if (seconds->bits & bit) {
                continue;
            }
            start -= seconds->before + __builtin_popcountll(seconds->bits & (bit - 1));
        }
        store(starts, kept++, start);
    }
}

static bool sort(struct packed *starts, const struct spelling *spelling, uint64_t count, unsigned size,
                 struct error *error) {
    bool wide = size > 4 || spelling->size > INT32_MAX;
    void *memory = large_alloc(spelling->size, wide ? 8 : 4, error);
    if (!memory) {
        return false;
    }
    *starts = view(memory, count, size);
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
            packed_prefetch(&common, load(&starts, rank + LOOKAHEAD));
        }
        store(&common, load(&starts, rank), rank ? load(&starts, rank - 1) : starts.count);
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
            __builtin_prefetch(symbols + min_u64(common.count, load(&common, start + LOOKAHEAD) + length / 2));
        }
        uint64_t other = load(&common, start);
        uint64_t limit = common.count - max_u64(start, other);
        while (length < limit && symbols[start + length] == symbols[other + length] &&
               symbols[start + length] != BREAK) {
            length++;
        }
        store(&common, start, length);
        length -= length > 0;
    }
    return true;
}

static bool compare(struct suffix_array *array, const uint16_t *symbols, unsigned threads, struct error *error) {
    uint64_t count = array->starts.count;
    array->common = array->starts;
    array->common.bytes = large_alloc(count, array->starts.width / 8, error);
    /* One share a thread, since each begins with a comparison that may be as long as the string. */
    struct comparison job = {*array, symbols, max_u64(LEAST_SHARE, count / threads + 1)};
    uint64_t shares = (count + job.share - 1) / job.share;
    return array->common.bytes && workers_run(threads, shares, link_predecessors, &job, error) &&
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
    return build(array, symbols, count, item_bytes(count), threads, error);
}

bool suffix_array_build_wide(struct suffix_array *array, const uint16_t *symbols, uint64_t count, unsigned threads,
                             struct error *error) {
    return build(array, symbols, count, max_u64(5, item_bytes(count)), threads, error);
}

void suffix_array_free(struct suffix_array *array) {
    free(array->starts.bytes);
    free(array->common.bytes);
    *array = (struct suffix_array){0};
}

uint64_t suffix_array_estimate(uint64_t count) {
    uint64_t spelled = count + count / 128;
    uint64_t sorting = spelled * (spelled > INT32_MAX ? 9 : 5) + spelled / 4;
    return max_u64(sorting, 2 * count * item_bytes(count)) + SORTER_BYTES;
}

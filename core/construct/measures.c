#include "core/construct/measures.h"

#include "core/base/alphabet.h"
#include "core/base/minmax.h"

#include <stdlib.h>

/*
 * A suffix is the first in the suffix array to show its prefixes that are longer than its LCP value, up to its BREAK.
 * So it adds 1 to d_k for a range of k. For k in (skipped, skipped + window], put d_k - d_(k-1) in changes[k - skipped
 * - 1], taking d_skipped as 0. changes[window] takes the rest.
 */
static void count_changes(int64_t *changes, uint64_t skipped, uint64_t window, const uint16_t *symbols,
                          const struct packed *common) {
    memset(changes, 0, (window + 1) * sizeof *changes);
    uint64_t length = 0;
    for (uint64_t at = common->count; at-- > 0;) {
        length = symbols[at] == BREAK ? 0 : length + 1;
        uint64_t shared = max_u64(packed_get(common, at), skipped);
        if (shared < length && shared - skipped < window) {
            changes[shared - skipped]++;
            changes[min_u64(length - skipped, window)]--;
        }
    }
}

bool measure_delta(double *delta, const uint16_t *symbols, const struct suffix_array *array, struct error *error) {
    uint64_t count = array->common.count;
    uint64_t window = count / 8 + 1;
    int64_t *changes = malloc((window + 1) * sizeof *changes);
    if (!changes) {
        return error_memory(error);
    }
    *delta = 0;
    /* As d_k <= n, no k past n / delta matters, and the first window is nearly always the last. */
    for (uint64_t skipped = 0; skipped < count && *delta * (double)skipped < (double)count; skipped += window) {
        count_changes(changes, skipped, window, symbols, &array->common);
        int64_t distinct = 0;
        for (uint64_t i = 0; i < window; i++) {
            distinct += changes[i];
            double ratio = (double)distinct / (double)(skipped + i + 1);
            *delta = ratio > *delta ? ratio : *delta;
        }
    }
    free(changes);
    return true;
}

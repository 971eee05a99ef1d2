#include "store/index/format/locator.h"

#include "core/base/workers.h"

#include <stdlib.h>

enum {
    /* With few values, more buckets than that cost nothing and nearly always spare the search. */
    LEAST_BUCKETS = 1024
};

bool locator_prepare(struct locator *locator, struct error *error) {
    uint64_t range = locator->values[locator->count];
    locator->shift = 0;
    while (range >> locator->shift > 2 * locator->count + LEAST_BUCKETS) {
        locator->shift++;
    }
    uint64_t buckets = (range >> locator->shift) + 2;
    locator->buckets = large_alloc(buckets, sizeof *locator->buckets, error);
    if (!locator->buckets) {
        return false;
    }
    for (uint64_t bucket = 0, found = 0; bucket < buckets; bucket++) {
        while (found + 1 < locator->count && locator->values[found + 1] <= bucket << locator->shift) {
            found++;
        }
        locator->buckets[bucket] = found;
    }
    return true;
}

void locator_free(struct locator *locator) {
    free(locator->values);
    free(locator->buckets);
}

uint64_t count_up_to(const uint64_t *values, uint64_t count, uint64_t value) {
    uint64_t low = 0;
    while (low < count) {
        uint64_t middle = low + (count - low) / 2;
        if (values[middle] <= value) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

/* For passes over a suffix array in order of rank, where each LCP value is a cache miss unless it is fetched early. */
#pragma once

#include "core/construct/sort/suffix_array.h"

/** suffix_array_lcp, which also fetches the value for a later rank. */
static inline uint64_t lcp_scan(const struct suffix_array *array, uint64_t rank) {
    const uint64_t ahead = 48;
    if (rank + ahead < array->starts.count) {
        packed_prefetch(&array->common, packed_get(&array->starts, rank + ahead));
    }
    return suffix_array_lcp(array, rank);
}

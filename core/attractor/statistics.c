#include "core/attractor/statistics.h"

#include "core/base/buffer.h"

#include <string.h>

bool statistics_reset(struct statistics *statistics, uint32_t length, struct error *error) {
    if (!array_reserve(statistics->longest, statistics->capacity, length, error)) {
        return false;
    }
    memset(statistics->longest, 0, length * sizeof *statistics->longest);
    statistics->length = length;
    return true;
}

void statistics_spread(struct statistics *statistics) {
    for (uint32_t start = 1; start < statistics->length; start++) {
        statistics_offer(statistics, start, statistics->longest[start - 1]);
    }
}

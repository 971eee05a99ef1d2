#include "core/base/mems.h"

#include "core/base/buffer.h"

#include <stdlib.h>
#include <string.h>

bool mem_lists_append(struct mem_lists *lists, const struct mem *mems, size_t count, struct error *error) {
    if (count == 0) {
        return true;
    }
    if (!array_reserve(lists->mems, lists->capacity, lists->count + count, error)) {
        return false;
    }
    memcpy(lists->mems + lists->count, mems, count * sizeof *mems);
    lists->count += count;
    return true;
}

bool mem_lists_close(struct mem_lists *lists, struct error *error) {
    if (!array_reserve(lists->ends, lists->lists_capacity, lists->lists + 1, error)) {
        return false;
    }
    lists->ends[lists->lists++] = lists->count;
    return true;
}

void mem_lists_clear(struct mem_lists *lists) {
    lists->count = 0;
    lists->lists = 0;
}

void mem_lists_free(struct mem_lists *lists) {
    free(lists->mems);
    free(lists->ends);
    *lists = (struct mem_lists){0};
}

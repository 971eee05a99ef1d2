#include "store/genomes/conservation.h"

#include <stdlib.h>

static void push(struct conservation *conservation, uint64_t change) {
    uint64_t *heap = conservation->changes;
    size_t at = conservation->count++;
    for (; at && change < heap[(at - 1) / 2]; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = change;
}

static void pop(struct conservation *conservation) {
    uint64_t *heap = conservation->changes;
    uint64_t last = heap[--conservation->count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < conservation->count; at = child) {
        child += heap[child + 1] < heap[child];
        if (last <= heap[child]) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = last;
}

bool conservation_add(struct conservation *conservation, uint32_t from, uint32_t to, struct error *error) {
    if (!array_reserve(conservation->changes, conservation->capacity, conservation->count + 2, error)) {
        return false;
    }
    if (from < to) {
        push(conservation, (uint64_t)from << 1 | 1);
        push(conservation, (uint64_t)to << 1);
    }
    return true;
}

bool conservation_next(struct conservation *conservation, uint64_t limit, struct conserved_run *run) {
    while (conservation->count && conservation->changes[0] >> 1 < limit) {
        *run = (struct conserved_run){conservation->from, conservation->changes[0] >> 1, conservation->genomes};
        while (conservation->count && conservation->changes[0] >> 1 == run->to) {
            conservation->genomes += conservation->changes[0] & 1 ? 1 : -1;
            pop(conservation);
        }
        if (conservation->genomes != run->genomes && run->to > run->from) {
            conservation->from = run->to;
            return true;
        }
    }
    return false;
}

bool conservation_end(struct conservation *conservation, uint32_t length, struct conserved_run *run) {
    *run = (struct conserved_run){conservation->from, length, 0};
    conservation->from = 0;
    return run->from < length;
}

void conservation_free(struct conservation *conservation) {
    free(conservation->changes);
}

#include "fs/base/budget.h"

#include "core/base/minmax.h"

#include <stddef.h>

enum {
    LEAST_PLACES = 2
};

static const struct {
    uint64_t largest;
    /** How long a search may keep a place, or 0 for as long as it takes. */
    double seconds;
    /** On many threads, there is a place for every so many. 0 for no more places. */
    unsigned threads_per_place;
} queues[] = {{64 << 10, 0.1, 1}, {4 << 20, 0.25, 2}, {64 << 20, 0, 0}, {1 << 30, 0, 0}, {UINT64_MAX, 0, 0}};

enum {
    QUEUE_COUNT = sizeof queues / sizeof *queues
};

/** How many entries each queue has in each state. */
typedef unsigned queue_counts[QUEUE_COUNT][BUDGET_EVICTED + 1];

void budget_add(struct budget *budget, struct budget_entry *entry, uint64_t size, bool parallel) {
    *entry = (struct budget_entry){.size = size, .parallel = parallel, .state = BUDGET_QUEUED, .threads = 1};
    while (size > queues[entry->queue].largest) {
        entry->queue++;
    }
    struct budget_entry **link = &budget->entries;
    while (*link) {
        link = &(*link)->next;
    }
    *link = entry;
}

void budget_remove(struct budget *budget, struct budget_entry *entry) {
    struct budget_entry **link = &budget->entries;
    while (*link != entry) {
        link = &(*link)->next;
    }
    *link = entry->next;
}

void budget_requeue(struct budget_entry *entry) {
    entry->queue += entry->state == BUDGET_EVICTED;
    entry->state = BUDGET_QUEUED;
}

static unsigned free_places(const struct budget *budget, queue_counts counts, int queue) {
    unsigned divisor = queues[queue].threads_per_place;
    unsigned places = max_u64(divisor ? budget->threads / divisor : 0, LEAST_PLACES);
    return places - counts[queue][BUDGET_RUNNING] - counts[queue][BUDGET_EVICTED];
}

static void move(queue_counts counts, struct budget_entry *entry, int queue, enum budget_state state, double now) {
    counts[entry->queue][entry->state]--;
    counts[queue][state]++;
    entry->queue = queue;
    entry->state = state;
    entry->since = now;
}

static void clear_overstayers(const struct budget *budget, queue_counts counts, int queue, double now) {
    for (struct budget_entry *entry = budget->entries; entry; entry = entry->next) {
        if (entry->queue != queue || entry->state != BUDGET_RUNNING || now - entry->since < queues[queue].seconds) {
            continue;
        }
        if (free_places(budget, counts, queue + 1) > 0) {
            move(counts, entry, queue + 1, BUDGET_RUNNING, now);
        } else if (counts[queue][BUDGET_QUEUED] > counts[queue][BUDGET_EVICTED] + free_places(budget, counts, queue)) {
            move(counts, entry, queue, BUDGET_EVICTED, now);
        }
    }
}

/** Where places are for a short time the smallest goes first, and elsewhere the oldest. */
static struct budget_entry *next_in(const struct budget *budget, int queue) {
    struct budget_entry *next = NULL;
    for (struct budget_entry *entry = budget->entries; entry; entry = entry->next) {
        if (entry->queue == queue && entry->state == BUDGET_QUEUED &&
            (!next || (queues[queue].seconds > 0 && entry->size < next->size))) {
            next = entry;
        }
    }
    return next;
}

/** A search in the first queue ends before more threads could help it, so it takes none from the others. */
static bool takes_a_share(const struct budget_entry *entry) {
    return entry->state == BUDGET_RUNNING && entry->queue > 0;
}

static void share_threads(const struct budget *budget) {
    unsigned left = budget->threads;
    unsigned sharers = 0;
    for (const struct budget_entry *entry = budget->entries; entry; entry = entry->next) {
        sharers += takes_a_share(entry) && entry->parallel;
        left -= takes_a_share(entry) && !entry->parallel && left > 0;
    }
    unsigned rank = 0;
    for (struct budget_entry *entry = budget->entries; entry; entry = entry->next) {
        bool shares = sharers > 0 && takes_a_share(entry) && entry->parallel;
        entry->threads = shares ? max_u64(left / sharers + (rank++ < left % sharers), 1) : 1;
    }
}

void budget_update(struct budget *budget, double now) {
    queue_counts counts = {{0}};
    for (const struct budget_entry *entry = budget->entries; entry; entry = entry->next) {
        counts[entry->queue][entry->state]++;
    }
    /* From the top, so that a search that moves up never passes one that is queued there. */
    for (int queue = QUEUE_COUNT; queue-- > 0;) {
        if (queues[queue].seconds > 0) {
            clear_overstayers(budget, counts, queue, now);
        }
        while (counts[queue][BUDGET_QUEUED] > 0 && free_places(budget, counts, queue) > 0) {
            move(counts, next_in(budget, queue), queue, BUDGET_RUNNING, now);
        }
    }
    share_threads(budget);
}

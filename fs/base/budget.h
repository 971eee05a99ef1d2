/*
 * Which searches may run, and on how many threads. It is the same for the passes that count a view.
 *
 * A search holds memory while it runs, and each of its threads holds more, so both numbers are bounded. Searches queue
 * by their size, and each queue has a few places, so that none waits for a far larger one. Those that run share the
 * mount's threads evenly.
 *
 * A size is only a hint, since a small query may be well compressed, or its view slow. So a place in the first two
 * queues is for a short time. A search that overstays moves up a queue. If that is full and another search wants the
 * place, it is evicted: it loses its fraction of a second of work, and starts again from the higher queue.
 *
 * This file only decides. fs/base/task.h starts and stops the work.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum budget_state {
    /** It waits for something else than a place. */
    BUDGET_BLOCKED,
    BUDGET_QUEUED,
    BUDGET_RUNNING,
    /** It keeps its place until it has stopped. */
    BUDGET_EVICTED,
};

struct budget_entry {
    struct budget_entry *next;
    uint64_t size;
    enum budget_state state;
    int queue;
    /** When it got its place. */
    double since;
    /** Its share, at least 1, for the work to read at any time. */
    atomic_uint threads;
    /** Whether it can use more than one thread. */
    bool parallel;
};

struct budget {
    unsigned threads;
    /** Oldest first. */
    struct budget_entry *entries;
};

/** Queue a search of so many bytes. */
void budget_add(struct budget *budget, struct budget_entry *entry, uint64_t size, bool parallel);

void budget_remove(struct budget *budget, struct budget_entry *entry);

/** For a search that has stopped before its end, and is to start again. */
void budget_requeue(struct budget_entry *entry);

/** Move up or evict those that have overstayed, give free places to those that are queued, and share the threads. */
void budget_update(struct budget *budget, double now);

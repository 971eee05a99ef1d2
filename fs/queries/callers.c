#include "fs/queries/callers.h"

#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "fs/base/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/** The newest query that came through one child or thread. */
struct branch {
    struct process child;
    uint64_t query;
};

/** A process or thread that one user's queries have come from, or through. */
struct caller {
    /** The user and the id. */
    uint64_t key;
    struct process process;
    /** The newest query that it wrote itself, or that came through a child known to have ended; or 0. */
    uint64_t settled;
    /** Oldest query first. */
    struct branch *branches;
    size_t count;
    size_t capacity;
};

static uint64_t key_of(uid_t user, pid_t id) {
    return (uint64_t)user << 32 | (uint32_t)id;
}

static void forget(struct callers *callers, struct caller *caller) {
    map_remove(&callers->table, caller);
    free(caller->branches);
    free(caller);
}

void callers_init(struct callers *callers) {
    *callers = (struct callers){.table.by_number = true};
    pthread_mutex_init(&callers->lock, NULL);
}

void callers_destroy(struct callers *callers) {
    for (struct caller *caller; (caller = map_any(&callers->table));) {
        forget(callers, caller);
    }
    pthread_mutex_destroy(&callers->lock);
}

static struct caller *find_or_add(struct callers *callers, uid_t user, struct process process) {
    struct caller *caller = map_find_number(&callers->table, key_of(user, process.id));
    if (caller && caller->process.start == process.start) {
        return caller;
    }
    if (caller) {
        forget(callers, caller);
    }
    caller = malloc(sizeof *caller);
    if (!caller) {
        return NULL;
    }
    *caller = (struct caller){.key = key_of(user, process.id), .process = process};
    if (!map_insert(&callers->table, caller)) {
        free(caller);
        return NULL;
    }
    return caller;
}

static bool note_branch(struct caller *caller, struct process child, uint64_t query) {
    for (size_t i = caller->count; i-- > 0;) {
        struct branch *branch = &caller->branches[i];
        if (branch->child.id == child.id && branch->child.start == child.start) {
            query = max_u64(query, branch->query);
            memmove(branch, branch + 1, (--caller->count - i) * sizeof *branch);
            break;
        }
    }
    struct error error;
    if (!array_reserve(caller->branches, caller->capacity, caller->count + 1, &error)) {
        return false;
    }
    size_t place = caller->count++;
    for (; place > 0 && caller->branches[place - 1].query > query; place--) {
        caller->branches[place] = caller->branches[place - 1];
    }
    caller->branches[place] = (struct branch){.child = child, .query = query};
    return true;
}

int callers_note(struct callers *callers, uid_t user, pid_t thread, uint64_t query) {
    struct descent descent;
    if (!descent_start(&descent, thread)) {
        return ESRCH;
    }
    struct process child = {0};
    bool noted;
    do {
        pthread_mutex_lock(&callers->lock);
        struct caller *caller = find_or_add(callers, user, descent.process);
        if (caller && child.id == 0) {
            caller->settled = max_u64(caller->settled, query);
        }
        noted = caller && (child.id == 0 || note_branch(caller, child, query));
        pthread_mutex_unlock(&callers->lock);
        child = descent.process;
    } while (noted && descent_climb(&descent));
    return noted ? 0 : ENOMEM;
}

/** Only a branch newer than `settled` can change the answer, so a shell that writes its own queries reads no /proc. */
static uint64_t newest(struct caller *caller) {
    for (size_t i = caller->count; i-- > 0 && caller->branches[i].query > caller->settled;) {
        if (!process_running(caller->branches[i].child)) {
            caller->settled = caller->branches[i].query;
        }
    }
    return caller->settled || caller->count == 0 ? caller->settled : caller->branches[caller->count - 1].query;
}

int callers_find(struct callers *callers, uid_t user, pid_t thread, uint64_t *query) {
    struct descent descent;
    if (!descent_start(&descent, thread)) {
        return ESRCH;
    }
    do {
        pthread_mutex_lock(&callers->lock);
        struct caller *caller = map_find_number(&callers->table, key_of(user, descent.process.id));
        *query = caller && caller->process.start == descent.process.start ? newest(caller) : 0;
        pthread_mutex_unlock(&callers->lock);
    } while (*query == 0 && descent_climb(&descent));
    return 0;
}

/** Settle the newest branch that has ended, and keep only those after it, which are running. */
static void prune(struct caller *caller) {
    newest(caller);
    size_t kept = 0;
    for (size_t i = 0; i < caller->count; i++) {
        if (caller->branches[i].query > caller->settled) {
            caller->branches[kept++] = caller->branches[i];
        }
    }
    caller->count = kept;
}

static uint64_t *list_reachable(void *const *items, size_t *count) {
    size_t most = 1;
    for (void *const *item = items; *item; item++) {
        most += 1 + ((const struct caller *)*item)->count;
    }
    uint64_t *queries = calloc(most, sizeof *queries);
    *count = 0;
    for (void *const *item = items; queries && *item; item++) {
        const struct caller *caller = *item;
        queries[(*count)++] = caller->settled;
        for (size_t i = 0; i < caller->count; i++) {
            queries[(*count)++] = caller->branches[i].query;
        }
    }
    if (queries) {
        qsort(queries, *count, sizeof *queries, map_compare_numbers);
    }
    return queries;
}

uint64_t *callers_sweep(struct callers *callers, size_t *count) {
    uint64_t *queries = NULL;
    pthread_mutex_lock(&callers->lock);
    void **items = map_items(&callers->table);
    if (items) {
        size_t kept = 0;
        for (void **item = items; *item; item++) {
            struct caller *caller = *item;
            if (process_running(caller->process)) {
                prune(caller);
                items[kept++] = caller;
            } else {
                forget(callers, caller);
            }
        }
        items[kept] = NULL;
        queries = list_reachable(items, count);
    }
    pthread_mutex_unlock(&callers->lock);
    free(items);
    return queries;
}

#include "fs/queries/callers.h"

#include "core/base/buffer.h"
#include "core/base/minmax.h"
#include "fs/base/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/** The newest query that came through one child or thread. */
struct child_query {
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
    struct child_query *children;
    size_t count;
    size_t capacity;
};

static uint64_t key_of(uid_t user, pid_t id) {
    return (uint64_t)user << 32 | (uint32_t)id;
}

static void forget(struct callers *callers, struct caller *caller) {
    map_remove(&callers->table, caller);
    free(caller->children);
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

static bool note_child(struct caller *caller, struct process child, uint64_t query) {
    for (size_t i = caller->count; i-- > 0;) {
        struct child_query *known = &caller->children[i];
        if (known->child.id == child.id && known->child.start == child.start) {
            query = max_u64(query, known->query);
            memmove(known, known + 1, (--caller->count - i) * sizeof *known);
            break;
        }
    }
    struct error error;
    if (!array_reserve(caller->children, caller->capacity, caller->count + 1, &error)) {
        return false;
    }
    size_t place = caller->count++;
    for (; place > 0 && caller->children[place - 1].query > query; place--) {
        caller->children[place] = caller->children[place - 1];
    }
    caller->children[place] = (struct child_query){.child = child, .query = query};
    return true;
}

int callers_note(struct callers *callers, uid_t user, pid_t thread, uint64_t query) {
    struct process_ancestor ancestor;
    if (!ancestor_start(&ancestor, thread)) {
        return ESRCH;
    }
    struct process child = {0};
    bool noted;
    do {
        pthread_mutex_lock(&callers->lock);
        struct caller *caller = find_or_add(callers, user, ancestor.process);
        if (caller && child.id == 0) {
            caller->settled = max_u64(caller->settled, query);
        }
        noted = caller && (child.id == 0 || note_child(caller, child, query));
        pthread_mutex_unlock(&callers->lock);
        child = ancestor.process;
    } while (noted && ancestor_climb(&ancestor));
    return noted ? 0 : ENOMEM;
}

/** Only a query newer than `settled` can change the answer, so a shell that writes its own reads no /proc. */
static uint64_t newest(struct caller *caller) {
    for (size_t i = caller->count; i-- > 0 && caller->children[i].query > caller->settled;) {
        if (!process_running(caller->children[i].child)) {
            caller->settled = caller->children[i].query;
        }
    }
    return caller->settled || caller->count == 0 ? caller->settled : caller->children[caller->count - 1].query;
}

int callers_find(struct callers *callers, uid_t user, pid_t thread, uint64_t *query) {
    struct process_ancestor ancestor;
    if (!ancestor_start(&ancestor, thread)) {
        return ESRCH;
    }
    do {
        pthread_mutex_lock(&callers->lock);
        struct caller *caller = map_find_number(&callers->table, key_of(user, ancestor.process.id));
        *query = caller && caller->process.start == ancestor.process.start ? newest(caller) : 0;
        pthread_mutex_unlock(&callers->lock);
    } while (*query == 0 && ancestor_climb(&ancestor));
    return 0;
}

/** Settle the newest query whose child has ended, and keep only those after it, whose children run. */
static void prune(struct caller *caller) {
    newest(caller);
    size_t kept = 0;
    for (size_t i = 0; i < caller->count; i++) {
        if (caller->children[i].query > caller->settled) {
            caller->children[kept++] = caller->children[i];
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
            queries[(*count)++] = caller->children[i].query;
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

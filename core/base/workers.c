#include "core/base/workers.h"

#include "core/base/cancel.h"
#include "core/base/minmax.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    LEAST_HUGE_SIZE = 4 << 20
};

struct crew {
    worker_task *task;
    void *context;
    pthread_mutex_t lock;
    const atomic_bool *cancel;
    /* The lock guards the rest. */
    unsigned workers;
    uint64_t next;
    /** The task count, or the lowest task that has failed. */
    uint64_t end;
    struct error *error;
};

static void *work(void *argument) {
    struct crew *crew = argument;
    cancel_watch(crew->cancel);
    pthread_mutex_lock(&crew->lock);
    unsigned worker = crew->workers++;
    while (crew->next < crew->end) {
        if (!cancel_check(crew->error)) {
            crew->end = crew->next;
            break;
        }
        uint64_t index = crew->next++;
        pthread_mutex_unlock(&crew->lock);
        struct error error;
        bool ok = crew->task(crew->context, worker, index, &error);
        pthread_mutex_lock(&crew->lock);
        if (!ok && index < crew->end) {
            crew->end = index;
            *crew->error = error;
        }
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

bool workers_run(unsigned threads, uint64_t count, worker_task *task, void *context, struct error *error) {
    struct crew crew = {task, context, PTHREAD_MUTEX_INITIALIZER, cancel_flag(), .end = count, .error = error};
    uint64_t wanted = min_u64(threads, count);
    /* Threads that cannot be had cost only time: the others take their share. */
    pthread_t *others = wanted > 1 ? calloc(wanted - 1, sizeof *others) : NULL;
    size_t started = 0;
    while (others && started < wanted - 1 && pthread_create(&others[started], NULL, work, &crew) == 0) {
        started++;
    }
    work(&crew);
    while (started) {
        pthread_join(others[--started], NULL);
    }
    free(others);
    pthread_mutex_destroy(&crew.lock);
    return crew.end == count;
}

bool turns_await(struct turns *turns, uint64_t index, struct error *error) {
    if (turns_have_reached(turns, index)) {
        return true;
    }
    pthread_mutex_lock(&turns->lock);
    while (!turns_have_reached(turns, index) && !turns->failed) {
        pthread_cond_wait(&turns->passed[index % TURNS_QUEUES], &turns->lock);
    }
    bool failed = turns->failed;
    pthread_mutex_unlock(&turns->lock);
    return !failed || error_set(error, ECANCELED, "an earlier task failed");
}

bool turns_pass(struct turns *turns, uint64_t index, bool ok) {
    struct error ignored;
    if (!turns_await(turns, index, &ignored) || !ok) {
        turns_cancel(turns);
        return ok;
    }
    pthread_mutex_lock(&turns->lock);
    atomic_store_explicit(&turns->current, index + 1, memory_order_release);
    pthread_mutex_unlock(&turns->lock);
    pthread_cond_broadcast(&turns->passed[(index + 1) % TURNS_QUEUES]);
    return true;
}

void turns_cancel(struct turns *turns) {
    pthread_mutex_lock(&turns->lock);
    turns->failed = true;
    pthread_mutex_unlock(&turns->lock);
    for (int i = 0; i < TURNS_QUEUES; i++) {
        pthread_cond_broadcast(&turns->passed[i]);
    }
}

void *large_alloc(uint64_t count, size_t item_size, struct error *error) {
    size_t size = count * item_size + sizeof(uint64_t);
    char *memory = calloc(size, 1);
    if (!memory) {
        error_out_of_memory(error);
    } else if (size >= LEAST_HUGE_SIZE) {
        size_t lead = (uintptr_t)memory % sysconf(_SC_PAGESIZE);
        madvise(memory - lead, size + lead, MADV_HUGEPAGE);
    }
    return memory;
}

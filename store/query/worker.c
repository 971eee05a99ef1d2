#include "store/query/worker.h"

#include "store/query/decimal.h"

#include <pthread.h>
#include <stdlib.h>

struct query_pool {
    const struct index *index;
    struct job_sizes sizes;
    pthread_mutex_t lock;
    struct query_worker *idle;
    /** How many more workers may stay idle. */
    unsigned room;
};

static void worker_free(struct query_worker *worker) {
    worker_shrink(worker);
    record_batch_free(&worker->job.records);
    mem_lists_free(&worker->found);
    free(worker->pieces);
    buffer_free(&worker->buffers[0]);
    buffer_free(&worker->buffers[1]);
    free(worker);
}

struct query_pool *query_pool_new(const struct index *index, unsigned keep, struct error *error) {
    struct query_pool *pool = malloc(sizeof *pool);
    if (!pool) {
        error_out_of_memory(error);
        return NULL;
    }
    *pool = (struct query_pool){.index = index, .room = keep};
    pthread_mutex_init(&pool->lock, NULL);
    return pool;
}

void query_pool_free(struct query_pool *pool) {
    if (!pool) {
        return;
    }
    while (pool->idle) {
        struct query_worker *worker = pool->idle;
        pool->idle = worker->next_idle;
        worker_free(worker);
    }
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

struct job_sizes *pool_job_sizes(struct query_pool *pool) {
    return &pool->sizes;
}

const struct index *query_pool_index(const struct query_pool *pool) {
    return pool->index;
}

struct query_worker *pool_borrow(struct query_pool *pool, struct error *error) {
    pthread_mutex_lock(&pool->lock);
    struct query_worker *worker = pool->idle;
    if (worker) {
        pool->idle = worker->next_idle;
        pool->room++;
    }
    pthread_mutex_unlock(&pool->lock);
    worker = worker ? worker : calloc(1, sizeof *worker);
    if (!worker) {
        error_out_of_memory(error);
        return NULL;
    }
    worker->index = pool->index;
    return worker;
}

void pool_return(struct query_pool *pool, struct query_worker *worker) {
    pthread_mutex_lock(&pool->lock);
    bool kept = pool->room > 0;
    if (kept) {
        worker->next_idle = pool->idle;
        pool->idle = worker;
        pool->room--;
    }
    pthread_mutex_unlock(&pool->lock);
    if (!kept) {
        worker_free(worker);
    }
}

bool worker_ready(struct query_worker *worker, struct error *error) {
    if (!worker->searcher) {
        worker->searcher = index_searcher_new(worker->index, error);
    }
    return worker->searcher != NULL;
}

void worker_shrink(struct query_worker *worker) {
    if (worker->searcher) {
        index_searcher_free(worker->searcher);
        worker->searcher = NULL;
    }
    stitch_free(&worker->stitch);
}

static bool name_by_number(struct piece *piece, struct buffer *names, uint64_t number, struct error *error) {
    if (!buffer_reserve(names, DECIMAL_ROOM, error)) {
        return false;
    }
    uint8_t *at = names->data + names->size;
    piece->name_from = names->size;
    piece->name_size = put_decimal(at, number) - at;
    names->size += piece->name_size;
    return true;
}

bool worker_make_block(struct query_worker *worker, uint64_t first, bool bare, struct block *block,
                       struct error *error) {
    struct record_batch *records = &worker->job.records;
    first += records->first;
    if (!array_reserve(worker->pieces, worker->pieces_capacity, records->count, error) ||
        !array_reserve(worker->found.mems, worker->found.capacity, 1, error)) {
        return false;
    }
    size_t name_from = 0;
    for (size_t i = 0; i < records->count; i++) {
        struct piece *piece = &worker->pieces[i];
        *piece = (struct piece){
            .to = records->patterns[i].length,
            .length = records->patterns[i].length,
            .mems_end = worker->found.ends[i],
            .name_from = name_from,
            .name_size = records->name_ends[i] - name_from - 1,
        };
        name_from = records->name_ends[i];
        if (piece->name_size == 0 && !name_by_number(piece, &records->names, first + i + 1, error)) {
            return false;
        }
    }
    if (!buffer_reserve(&records->names, BLOCK_NAME_PADDING, error)) {
        return false;
    }
    *block = (struct block){
        .pieces = worker->pieces,
        .count = records->count,
        .mems = worker->found.mems,
        .names = (const char *)records->names.data,
        .first = first,
        .bare = bare,
    };
    return true;
}

#include "store/views/occurrences/pass.h"

#include <stdlib.h>

static void pattern_genomes_free(struct pattern_genomes *pattern) {
    coverage_free(&pattern->coverage);
    conservation_free(&pattern->conservation);
}

void *occurrence_pass_begin(const struct view *view, unsigned threads, struct error *error) {
    (void)threads;
    struct occurrence_pass *pass = malloc(sizeof *pass);
    if (!pass) {
        error_out_of_memory(error);
        return NULL;
    }
    *pass = (struct occurrence_pass){.view = view, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!view_takes(view->id, VIEW_OPTION_BY)) {
        return pass;
    }
    pass->genomes = genomes_new(view->index, view->options.by, error);
    if (!pass->genomes || !coverage_init(&pass->long_pattern.coverage, pass->genomes, error)) {
        occurrence_pass_free(pass);
        return NULL;
    }
    return pass;
}

static void worker_free(struct pass_worker *worker) {
    finder_free(worker->finder);
    cover_finder_free(worker->cover_finder);
    pattern_genomes_free(&worker->pattern);
    free(worker);
}

void occurrence_pass_free(void *opaque) {
    struct occurrence_pass *pass = opaque;
    while (pass->idle) {
        struct pass_worker *worker = pass->idle;
        pass->idle = worker->next_idle;
        worker_free(worker);
    }
    pattern_genomes_free(&pass->long_pattern);
    genomes_free(pass->genomes);
    pthread_mutex_destroy(&pass->lock);
    free(pass);
}

static struct pass_worker *worker_new(const struct occurrence_pass *pass, struct error *error) {
    struct pass_worker *worker = calloc(1, sizeof *worker);
    if (!worker) {
        error_out_of_memory(error);
        return NULL;
    }
    if (pass->genomes) {
        worker->cover_finder = cover_finder_new(pass->view->index, pass->genomes, error);
    } else {
        worker->finder = finder_new(pass->view->index, error);
    }
    if (!worker->finder && !(worker->cover_finder && coverage_init(&worker->pattern.coverage, pass->genomes, error))) {
        worker_free(worker);
        return NULL;
    }
    return worker;
}

bool pass_block_begin(struct pass_block *run, struct occurrence_pass *pass, const struct block *block,
                      struct query_turn *turn, const struct view_output *output, struct error *error) {
    *run = (struct pass_block){
        .pass = pass,
        .turn = turn,
        .interrupt = query_turn_interrupt(turn),
        .printer = {.view = pass->view, .output = output, .error = error, .block = block},
    };
    pthread_mutex_lock(&pass->lock);
    run->worker = pass->idle;
    pass->idle = pass->idle ? pass->idle->next_idle : NULL;
    pthread_mutex_unlock(&pass->lock);
    run->worker = run->worker ? run->worker : worker_new(pass, error);
    struct buffer *buffer = output->buffer;
    if (!run->worker || !buffer_reserve(buffer, ROW_ROOM, error)) {
        return false;
    }
    run->printer.limit = buffer->data + buffer->capacity;
    run->at = buffer->data + buffer->size;
    return true;
}

bool pass_block_end(struct pass_block *run, bool done) {
    if (done) {
        struct buffer *buffer = run->printer.output->buffer;
        buffer->size = run->at - buffer->data;
    }
    if (run->worker) {
        pthread_mutex_lock(&run->pass->lock);
        run->worker->next_idle = run->pass->idle;
        run->pass->idle = run->worker;
        pthread_mutex_unlock(&run->pass->lock);
    }
    return done;
}

/* Finding the matches is nearly all the work, and needs no order. So a block waits for its turn only after that. */
#include "store/views/occurrences/genome_pass.h"

enum {
    /* More are added up before the block ends, even if that means waiting. */
    COVERS_HELD = 1 << 18
};

struct genome_block {
    struct pass_block run;
    const struct genome_view *type;
    /* The pieces that have been added up, and those whose matches have all been found. */
    size_t added;
    size_t ended;
};

static bool add_up(struct genome_block *self, struct error *error) {
    struct pass_block *run = &self->run;
    struct pass_worker *worker = run->worker;
    const struct block *block = run->printer.block;
    bool is_long = block->pieces->from > 0 || !piece_is_last(block->pieces);
    if ((is_long || self->type->ordered) && !query_turn_wait(run->turn, error)) {
        return false;
    }
    struct pattern_genomes *pattern = is_long ? &run->pass->long_pattern : &worker->pattern;
    for (size_t next = 0; self->added < block->count; self->added++) {
        const struct piece *piece = &block->pieces[self->added];
        for (; next < (self->added < self->ended ? worker->cover_ends[self->added] : worker->covers.count); next++) {
            struct cover cover = worker->covers.items[next];
            struct cover fresh = coverage_add(&pattern->coverage, cover);
            if (self->type->cover && !self->type->cover(run, piece, pattern, cover.start, fresh)) {
                return false;
            }
        }
        if (self->added == self->ended) {
            break;
        }
        if (piece_is_last(piece)) {
            if (!self->type->end(run, piece, pattern)) {
                return false;
            }
            pattern->coverage.count = 0;
        }
    }
    worker->covers.count = worker->covers.first = 0;
    return true;
}

static bool take_matches(void *context, const struct piece *piece, struct mem *matches, size_t count,
                         struct error *error) {
    (void)piece;
    struct genome_block *self = context;
    struct cover_list *covers = &self->run.worker->covers;
    return cover_list_add(covers, matches, count, error) && (covers->count < COVERS_HELD || add_up(self, error));
}

static bool end_piece(void *context, const struct piece *piece, struct error *error) {
    (void)piece;
    (void)error;
    struct genome_block *self = context;
    struct pass_worker *worker = self->run.worker;
    worker->cover_ends[self->ended++] = worker->covers.first = worker->covers.count;
    return true;
}

static bool print_header(struct pass_block *run, const char *header) {
    const struct block *block = run->printer.block;
    if (header && block->first == 0 && block->pieces->from == 0) {
        run->at = printer_room(&run->printer, run->at, strlen(header));
        run->at = run->at ? mempcpy(run->at, header, strlen(header)) : NULL;
    }
    return run->at;
}

bool genome_pass_add(const struct genome_view *type, struct occurrence_pass *pass, const struct block *block,
                     struct query_turn *turn, const struct view_output *output, struct error *error) {
    struct genome_block self = {.type = type};
    bool done = pass_block_begin(&self.run, pass, block, turn, output, error);
    struct pass_worker *worker = self.run.worker;
    struct match_consumer consumer = {take_matches, end_piece, &self, self.run.interrupt};
    done = done && array_reserve(worker->cover_ends, worker->cover_ends_capacity, block->count, error) &&
           print_header(&self.run, type->header) &&
           finder_match(worker->finder, block, pass->view->options.min_length, &consumer, error) &&
           add_up(&self, error);
    return pass_block_end(&self.run, done);
}

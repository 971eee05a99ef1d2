/* Finding the matches is nearly all the work, and needs no order. So a block waits for its turn only after that. */
#include "store/views/occurrences/genome_pass.h"

struct genome_block {
    struct pass_block run;
    const struct genome_view *type;
};

static bool add_up(void *context, const struct piece *piece, const struct cover *covers, size_t count, bool ends,
                   struct error *error) {
    struct genome_block *self = context;
    struct pass_block *run = &self->run;
    bool is_long = piece->from > 0 || !piece_is_last(piece);
    if ((is_long || self->type->ordered) && !query_turn_wait(run->turn, error)) {
        return false;
    }
    struct pattern_genomes *pattern = is_long ? &run->pass->long_pattern : &run->worker->pattern;
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        struct cover fresh = coverage_add(&pattern->coverage, covers[i]);
        done = !self->type->cover || self->type->cover(run, piece, pattern, covers[i].start, fresh);
    }
    if (done && ends && piece_is_last(piece)) {
        done = self->type->end(run, piece, pattern);
        pattern->coverage.count = 0;
    }
    return done;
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
    struct cover_consumer consumer = {add_up, &self, self.run.interrupt};
    done = done && print_header(&self.run, type->header) &&
           cover_finder_run(self.run.worker->cover_finder, block, pass->view->options.min_length, &consumer, error);
    return pass_block_end(&self.run, done);
}

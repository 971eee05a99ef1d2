/* What the views under hits/ and genomes/ share: each thread's memory, and the printing of a block's rows. */
#pragma once

#include "store/genomes/conservation.h"
#include "store/genomes/cover_finder.h"
#include "store/genomes/finder.h"
#include "store/views/printer.h"

#include <pthread.h>

/** What is known of a pattern's genomes so far. */
struct pattern_genomes {
    struct coverage coverage;
    struct conservation conservation;
};

/** It has the last two if the pass has genomes, and otherwise the first. */
struct pass_worker {
    struct finder *finder;
    struct cover_finder *cover_finder;
    struct pattern_genomes pattern;
    struct pass_worker *next_idle;
};

struct occurrence_pass {
    const struct view *view;
    /** NULL for a view that takes no `by`. */
    struct genomes *genomes;
    /** For the pattern that goes on from one block to the next. It belongs to the block whose turn it is. */
    struct pattern_genomes long_pattern;
    /** The view's own, which belongs to that block too. */
    void *own;
    pthread_mutex_t lock;
    struct pass_worker *idle;
};

/** A view_pass's `begin` and `free`. */
void *occurrence_pass_begin(const struct view *view, unsigned threads, struct error *error);
void occurrence_pass_free(void *pass);

/** One block on its way to the output. */
struct pass_block {
    struct occurrence_pass *pass;
    struct pass_worker *worker;
    struct query_turn *turn;
    struct interrupt interrupt;
    struct view_printer printer;
    /** Where printing has got to. */
    uint8_t *at;
};

/** Whether this fails or not, pass_block_end must follow. */
bool pass_block_begin(struct pass_block *run, struct occurrence_pass *pass, const struct block *block,
                      struct query_turn *turn, const struct view_output *output, struct error *error);

/** Returns `done`. */
bool pass_block_end(struct pass_block *run, bool done);

/** Make room for a row, with `extra` bytes of another name in it, and put the piece's name. NULL on failure. */
static inline uint8_t *pass_begin_row(struct pass_block *run, const struct piece *piece, size_t extra) {
    struct view_printer *printer = &run->printer;
    printer->piece = piece;
    printer->name = printer->block->names + piece->name_from;
    uint8_t *at = printer_room(printer, run->at, piece->name_size + extra + ROW_ROOM);
    return at ? put_pattern_name(printer, at, '\t') : NULL;
}

/* hits/mems.tsv and hits/matches.paf. */
#include "store/views/occurrences/pass.h"
#include "store/views/passes.h"

static bool print_occurrences(void *context, const struct piece *piece, const struct mem *mem,
                              const struct occurrences *found, struct error *error) {
    (void)error;
    struct pass_block *run = context;
    const struct view *view = run->pass->view;
    uint8_t *at = pass_begin_row(run, piece, 0);
    if (!at) {
        return false;
    }
    at = put_field(put_field(at, mem->start, '\t'), mem->start + mem->length, '\t');
    at = put_decimal(at, found->count);
    if (view->options.max_hits) {
        at = put_decimal(put_char(at, '\t'), found->listed);
    }
    for (size_t i = 0; i < found->listed; i++) {
        struct place place = place_of(view->catalog, &found->items[i]);
        at = printer_room(&run->printer, at, place.name_size + ROW_ROOM);
        if (!at) {
            return false;
        }
        at = put_record_name(put_char(at, '\t'), &place, ':');
        at = put_decimal(put_char(put_char(at, place.strand), ':'), place.offset);
    }
    run->at = put_char(at, '\n');
    return true;
}

static bool add_mems(void *pass, const struct block *block, struct query_turn *turn, const struct view_output *output,
                     struct error *error) {
    struct pass_block run;
    bool done = pass_block_begin(&run, pass, block, turn, output, error);
    const struct view_options *options = &run.pass->view->options;
    struct count_limits limits = {options->max_count ? options->max_count : UINT64_MAX, options->max_hits,
                                  run.interrupt};
    done =
        done && finder_count(run.worker->finder, block, options->min_length, &limits, print_occurrences, &run, error);
    return pass_block_end(&run, done);
}

static bool print_matches(void *context, const struct piece *piece, struct mem *matches, size_t count,
                          struct error *error) {
    (void)error;
    struct pass_block *run = context;
    matches_sort(matches, count);
    for (const struct mem *match = matches; match < matches + count; match++) {
        struct place place = place_of(run->pass->view->catalog, match);
        uint8_t *at = pass_begin_row(run, piece, place.name_size);
        if (!at) {
            return false;
        }
        run->at = put_paf_columns(&run->printer, at, *match, &place);
    }
    return true;
}

static bool add_matches(void *pass, const struct block *block, struct query_turn *turn,
                        const struct view_output *output, struct error *error) {
    struct pass_block run;
    bool done = pass_block_begin(&run, pass, block, turn, output, error);
    struct match_consumer consumer = {.take = print_matches, .context = &run, .interrupt = run.interrupt};
    done = done && finder_match(run.worker->finder, block, run.pass->view->options.min_length, &consumer, error);
    return pass_block_end(&run, done);
}

const struct view_pass hits_mems_pass = {.begin = occurrence_pass_begin, .add = add_mems, .free = occurrence_pass_free};

const struct view_pass hits_matches_pass = {
    .begin = occurrence_pass_begin, .add = add_matches, .free = occurrence_pass_free};

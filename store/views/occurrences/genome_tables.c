/* genomes/coverage.tsv, genomes/best.tsv and genomes/conservation.bedgraph. */
#include "core/base/minmax.h"
#include "store/views/occurrences/genome_pass.h"
#include "store/views/passes.h"

/* The pattern's name and length, the genome's name and what it covers. */
static uint8_t *begin_row(struct pass_block *run, const struct piece *piece, const struct genome *genome,
                          uint32_t covered) {
    uint8_t *at = pass_begin_row(run, piece, genome->name_size);
    if (!at) {
        return NULL;
    }
    at = mempcpy(put_field(at, piece->length, '\t'), genome->name, genome->name_size);
    return put_field(put_char(at, '\t'), covered, '\t');
}

static bool print_coverage(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern) {
    struct coverage *coverage = &pattern->coverage;
    coverage_sort(coverage);
    for (const struct genome_coverage *row = coverage->rows; row < coverage->rows + coverage->count; row++) {
        uint8_t *at = begin_row(run, piece, &run->pass->genomes->items[row->genome], row->covered);
        if (!at) {
            return false;
        }
        run->at = put_field(at, row->longest, '\n');
    }
    return true;
}

static bool print_best(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern) {
    const struct coverage *coverage = &pattern->coverage;
    const struct genome_coverage *end = coverage->rows + coverage->count;
    uint32_t best = 0;
    for (const struct genome_coverage *row = coverage->rows; row < end; row++) {
        best = max_u64(best, row->covered);
    }
    uint32_t first = UINT32_MAX;
    uint32_t ties = 0;
    uint32_t next = 0;
    for (const struct genome_coverage *row = coverage->rows; row < end; row++) {
        first = row->covered == best ? min_u64(first, row->genome) : first;
        next = row->covered == best ? next : max_u64(next, row->covered);
        ties += row->covered == best;
    }
    static const struct genome none = {.name = "*", .name_size = 1};
    uint8_t *at = begin_row(run, piece, ties ? &run->pass->genomes->items[first] : &none, best);
    run->at = at ? put_field(put_field(at, ties, '\t'), next, '\n') : NULL;
    return at;
}

static bool print_run(struct pass_block *run, const struct piece *piece, struct conserved_run conserved) {
    uint8_t *at = pass_begin_row(run, piece, 0);
    if (at) {
        run->at =
            put_field(put_field(put_field(at, conserved.from, '\t'), conserved.to, '\t'), conserved.genomes, '\n');
    }
    return at;
}

static bool print_runs_before(struct pass_block *run, const struct piece *piece, struct conservation *conservation,
                              uint64_t limit) {
    bool done = true;
    for (struct conserved_run conserved; done && conservation_next(conservation, limit, &conserved);) {
        done = print_run(run, piece, conserved);
    }
    return done;
}

static bool conserve(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern, uint32_t start,
                     struct cover fresh) {
    return print_runs_before(run, piece, &pattern->conservation, start) &&
           conservation_add(&pattern->conservation, fresh.start, fresh.end, run->printer.error);
}

static bool print_last_runs(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern) {
    struct conserved_run last;
    return print_runs_before(run, piece, &pattern->conservation, UINT64_MAX) &&
           (!conservation_end(&pattern->conservation, piece->length, &last) || print_run(run, piece, last));
}

static bool add_coverage(void *pass, const struct block *block, struct query_turn *turn,
                         const struct view_output *output, struct error *error) {
    static const struct genome_view type = {"name\tlength\tgenome\tcovered\tlongest\n", .end = print_coverage};
    return genome_pass_add(&type, pass, block, turn, output, error);
}

static bool add_best(void *pass, const struct block *block, struct query_turn *turn, const struct view_output *output,
                     struct error *error) {
    static const struct genome_view type = {"name\tlength\tgenome\tcovered\tties\tnext\n", .end = print_best};
    return genome_pass_add(&type, pass, block, turn, output, error);
}

static bool add_conservation(void *pass, const struct block *block, struct query_turn *turn,
                             const struct view_output *output, struct error *error) {
    static const struct genome_view type = {.cover = conserve, .end = print_last_runs};
    return genome_pass_add(&type, pass, block, turn, output, error);
}

const struct view_pass genomes_coverage_pass = {
    .begin = occurrence_pass_begin, .add = add_coverage, .free = occurrence_pass_free};

const struct view_pass genomes_best_pass = {
    .begin = occurrence_pass_begin, .add = add_best, .free = occurrence_pass_free};

const struct view_pass genomes_conservation_pass = {
    .begin = occurrence_pass_begin, .add = add_conservation, .free = occurrence_pass_free};

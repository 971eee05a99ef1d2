/*
 * Taking what the fast path has parsed. The parser skips a whole run at once, and then hands that out as fast as the
 * limits of batches and windows allow. A batch gets it on loan, to copy once the reader is free.
 */
#include "core/base/minmax.h"
#include "store/input/fastx/parser.h"
#include "store/input/fastx/scan.h"

/* The next run, and how far into it the window is: less than 0 before it. */
static const struct tidy_run *find_run(struct fastx_parser *parser, int64_t *passed) {
    const struct tidy_run *run = parser->chunks ? chunks_next_run(parser->chunks, &parser->lender) : NULL;
    if (run) {
        *passed = (int64_t)(window_offset(parser->window) - (parser->lender->offset + run->from));
    }
    return run;
}

static void take_run(struct fastx_parser *parser, const struct tidy_run *run) {
    parser->run = *run;
    parser->line += run->lines;
    parser->line_start = run->records > 0;
    chunks_skip_run(parser->chunks);
}

bool parser_take_letters(struct fastx_parser *parser, struct error *error) {
    int64_t passed;
    const struct tidy_run *run = parser->run.letters == 0 ? find_run(parser, &passed) : NULL;
    if (!run || run->records > 0 || passed < 0) {
        return true;
    }
    const uint8_t *bytes = parser->lender->records.originals.data;
    struct tidy_run rest = *run;
    for (; passed > 0; passed--, rest.from++) {
        rest.letters_from += bytes[rest.from] >= SCAN_LETTERS;
        rest.letters -= bytes[rest.from] >= SCAN_LETTERS;
        rest.lines -= bytes[rest.from] == '\n';
    }
    struct buffer *copy = parser->window->copy;
    if (copy && (!window_update_copy(parser->window, error) ||
                 !buffer_append(copy, bytes + rest.from, rest.to - rest.from, error))) {
        return false;
    }
    take_run(parser, &rest);
    return true;
}

void parser_take_records(struct fastx_parser *parser) {
    int64_t passed;
    const struct tidy_run *run = find_run(parser, &passed);
    if (run && run->records > 0 && passed == 0) {
        take_run(parser, run);
    }
}

/* Remove from the run what was passed on. */
static void advance(struct tidy_run *run, const struct loan *loan) {
    run->from += loan->originals;
    run->letters_from += loan->letters;
    run->letters -= loan->letters;
    run->records_from += loan->records;
    run->records -= loan->records;
}

bool parser_lend_letters(struct fastx_parser *parser, struct buffer *letters, struct record_batch *borrower,
                         size_t limit, struct error *error) {
    struct tidy_run *run = &parser->run;
    struct loan loan = {parser->lender, .letters_from = run->letters_from, .letters = min_u64(limit, run->letters)};
    advance(run, &loan);
    return borrower
               ? record_batch_borrow(borrower, loan, error)
               : buffer_append(letters, loan.lender->records.letters.data + loan.letters_from, loan.letters, error);
}

/* Of the run's next `count` records, at least 1. */
static struct loan loan_of(const struct fastx_parser *parser, size_t count) {
    const struct record_batch *records = &parser->lender->records;
    const struct tidy_run *run = &parser->run;
    size_t last = run->records_from + count - 1;
    return (struct loan){
        .lender = parser->lender,
        .letters_from = run->letters_from,
        .letters = records->patterns[last].from + records->patterns[last].length - run->letters_from,
        .records_from = run->records_from,
        .records = count,
        .names = records->name_ends[last] - record_batch_name_from(records, run->records_from),
        .originals_from = run->from,
        .originals = parser->options.originals ? records->original_ends[last] - run->from : 0,
    };
}

bool parser_lend_records(struct fastx_parser *parser, struct record_batch *batch, size_t target, size_t count,
                         struct error *error) {
    size_t most = min_u64(parser->run.records, count - batch->count);
    for (size_t least = 1; least < most;) {
        struct loan loan = loan_of(parser, (least + most) / 2);
        if (record_batch_cost(batch) + records_cost(loan.letters, loan.names, loan.originals, loan.records) < target) {
            least = loan.records + 1;
        } else {
            most = loan.records;
        }
    }
    struct loan loan = loan_of(parser, most);
    advance(&parser->run, &loan);
    parser->count += loan.records;
    return record_batch_borrow(batch, loan, error);
}

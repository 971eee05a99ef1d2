/*
 * Taking from forecasts what the parser would have found. It leaps a whole stretch at once, and then hands that out as
 * fast as the limits of batches and windows allow. A batch gets it on loan, to copy once the reader is free.
 */
#include "core/base/minmax.h"
#include "store/input/fastx/parser.h"
#include "store/input/fastx/scan.h"

enum {
    /* Loans keep whole chunks in memory, and long descriptions can spread one batch over any number of them. */
    LONGEST_REACH = 2 << 20
};

/* Leap the stretch on offer, from `skipped` bytes into it. */
static void adopt(struct parser *parser, const struct offer *offer, size_t skipped) {
    struct stretch *left = &parser->adopted;
    *left = *offer->stretch;
    for (const uint8_t *at = offer->bytes; skipped > 0; at++, skipped--) {
        left->letters_from += *at >= SCAN_LETTERS;
        left->letters -= *at >= SCAN_LETTERS;
        left->lines -= *at == '\n';
    }
    parser->lender = offer->chunk;
    parser->line += left->lines;
    parser->line_start = left->records > 0;
    chunks_leap(parser->chunks, offer);
}

bool parser_adopt_letters(struct parser *parser) {
    struct offer offer;
    uint64_t offset = window_offset(&parser->window);
    if (parser->adopted.letters == 0 && parser->chunks && chunks_offer(parser->chunks, &offer) &&
        offer.stretch->records == 0 && offset >= offer.offset) {
        adopt(parser, &offer, offset - offer.offset);
    }
    return parser->adopted.letters > 0;
}

const uint8_t *parser_adopt_records(struct parser *parser) {
    const struct window *window = &parser->window;
    struct offer offer;
    if (!parser->chunks || !chunks_offer(parser->chunks, &offer) || offer.stretch->records == 0 ||
        window_offset(window) > offer.offset) {
        return window->end;
    }
    size_t distance = offer.offset - window_offset(window);
    if (distance == 0) {
        adopt(parser, &offer, 0);
    }
    return window->at + min_u64(distance, window_size(window));
}

/* Pass on the first of what was adopted: as many letters and records as the loan says. */
static bool lend(struct parser *parser, struct loan loan, struct record_batch *batch, struct error *error) {
    struct buffer *letters = &batch->letters;
    struct loans *loans = &batch->loans;
    struct stretch *left = &parser->adopted;
    loan.chunk = parser->lender;
    loan.letters_from = left->letters_from;
    loan.letters_at = letters->size;
    loan.records_from = left->records_from;
    if (!buffer_reserve(letters, loan.letters, error) ||
        !array_reserve(loans->items, loans->capacity, loans->count + 1, error)) {
        return false;
    }
    if (loans->count > 0 && chunk_offset(loan.chunk) - chunk_offset(loans->items[0].chunk) > LONGEST_REACH) {
        record_batch_settle(batch);
    }
    chunk_hold(loan.chunk);
    loans->items[loans->count++] = loan;
    letters->size += loan.letters;
    left->letters_from += loan.letters;
    left->letters -= loan.letters;
    left->records_from += loan.records;
    left->records -= loan.records;
    return true;
}

bool parser_lend_letters(struct parser *parser, struct buffer *letters, struct record_batch *borrower, size_t limit,
                         struct error *error) {
    struct stretch *left = &parser->adopted;
    size_t count = min_u64(limit, left->letters);
    if (borrower) {
        return lend(parser, (struct loan){.letters = count}, borrower, error);
    }
    left->letters_from += count;
    left->letters -= count;
    return buffer_append(letters, chunk_forecast(parser->lender)->records.letters.data + left->letters_from - count,
                         count, error);
}

/* The sizes of the next `count` adopted records, at least 1. */
static void measure(const struct parser *parser, size_t count, size_t *letters, size_t *names) {
    const struct record_batch *records = &chunk_forecast(parser->lender)->records;
    size_t first = parser->adopted.records_from;
    const struct pattern *last = &records->patterns[first + count - 1];
    *letters = last->from + last->length - parser->adopted.letters_from;
    *names = records->name_ends[first + count - 1] - record_batch_name_from(records, first);
}

bool parser_lend_records(struct parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    struct loan loan = {.records_at = batch->count, .records = parser->adopted.records, .names_at = batch->names.size};
    size_t names;
    for (size_t least = 1; least < loan.records;) {
        size_t middle = (least + loan.records) / 2;
        measure(parser, middle, &loan.letters, &names);
        if (record_batch_cost(batch) + records_cost(loan.letters, names, middle) < target) {
            least = middle + 1;
        } else {
            loan.records = middle;
        }
    }
    measure(parser, loan.records, &loan.letters, &names);
    if (!record_batch_reserve(batch, loan.records, error) || !buffer_reserve(&batch->names, names, error) ||
        !lend(parser, loan, batch, error)) {
        return false;
    }
    batch->names.size += names;
    batch->count += loan.records;
    /* The next record's name starts there, and an unfinished one's is wanted before the loans are settled. */
    batch->name_ends[batch->count - 1] = batch->names.size;
    parser->count += loan.records;
    return true;
}

#include "store/input/records/record_batch.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* Loans keep whole lenders in memory, and long descriptions can spread one batch over any number of them. */
    LONGEST_REACH = 2 << 20
};

bool record_batch_reserve(struct record_batch *batch, size_t extra, struct error *error) {
    return array_reserve(batch->patterns, batch->patterns_capacity, batch->count + extra, error) &&
           array_reserve(batch->name_ends, batch->name_ends_capacity, batch->count + extra, error) &&
           array_reserve(batch->original_ends, batch->original_ends_capacity, batch->count + extra, error);
}

void record_batch_clear(struct record_batch *batch) {
    record_batch_settle(batch);
    batch->letters.size = 0;
    batch->names.size = 0;
    batch->originals.size = 0;
    batch->count = 0;
    batch->unfinished = false;
}

void lender_release(struct lender *lender) {
    if (--lender->holders == 0) {
        lender->reclaim(lender);
    }
}

static void copy_records(struct record_batch *batch, const struct loan *loan, const struct record_batch *from) {
    size_t names_from = record_batch_name_from(from, loan->records_from);
    const struct pattern *patterns = from->patterns + loan->records_from;
    const size_t *name_ends = from->name_ends + loan->records_from;
    memcpy(batch->names.data + loan->names_at, from->names.data + names_from, loan->names);
    for (size_t i = 0; i < loan->records; i++) {
        batch->patterns[loan->records_at + i] =
            (struct pattern){patterns[i].from - loan->letters_from + loan->letters_at, patterns[i].length};
        batch->name_ends[loan->records_at + i] = name_ends[i] - names_from + loan->names_at;
    }
    if (loan->originals == 0) {
        return;
    }
    const size_t *ends = from->original_ends + loan->records_from;
    memcpy(batch->originals.data + loan->originals_at, from->originals.data + loan->originals_from, loan->originals);
    /* The last record's end is set already, since what follows the loan may have been added to it. */
    for (size_t i = 0; i + 1 < loan->records; i++) {
        batch->original_ends[loan->records_at + i] = ends[i] - loan->originals_from + loan->originals_at;
    }
}

void record_batch_settle(struct record_batch *batch) {
    for (size_t i = 0; i < batch->loans.count; i++) {
        const struct loan *loan = &batch->loans.items[i];
        const struct record_batch *from = &loan->lender->records;
        memcpy(batch->letters.data + loan->letters_at, from->letters.data + loan->letters_from, loan->letters);
        if (loan->records > 0) {
            copy_records(batch, loan, from);
        }
        lender_release(loan->lender);
    }
    batch->loans.count = 0;
}

bool record_batch_borrow(struct record_batch *batch, struct loan loan, struct error *error) {
    struct loans *loans = &batch->loans;
    if (!buffer_reserve(&batch->letters, loan.letters, error) || !buffer_reserve(&batch->names, loan.names, error) ||
        !buffer_reserve(&batch->originals, loan.originals, error) ||
        !record_batch_reserve(batch, loan.records, error) ||
        !array_reserve(loans->items, loans->capacity, loans->count + 1, error)) {
        return false;
    }
    loan.letters_at = batch->letters.size;
    loan.records_at = batch->count;
    loan.names_at = batch->names.size;
    loan.originals_at = batch->originals.size;
    batch->letters.size += loan.letters;
    batch->count += loan.records;
    batch->names.size += loan.names;
    batch->originals.size += loan.originals;
    if (loan.records > 0) {
        /* The next record starts there, and an unfinished one's name is wanted before the loans are settled. */
        batch->name_ends[batch->count - 1] = batch->names.size;
        batch->original_ends[batch->count - 1] = batch->originals.size;
    }
    loan.lender->holders++;
    loans->items[loans->count++] = loan;
    if (!loan.lender->patient || loan.lender->offset - loans->items[0].lender->offset > LONGEST_REACH) {
        record_batch_settle(batch);
    }
    return true;
}

bool record_batch_move_unfinished(struct record_batch *batch, struct record_batch *to, struct error *error) {
    size_t from = batch->patterns[--batch->count].from;
    struct loans *loans = &batch->loans;
    size_t kept = loans->count;
    while (kept > 0 && loans->items[kept - 1].records == 0 && loans->items[kept - 1].letters_at >= from) {
        kept--;
    }
    record_batch_clear(to);
    if (!buffer_reserve(&to->letters, batch->letters.size - from, error) ||
        !array_reserve(to->loans.items, to->loans.capacity, loans->count - kept, error)) {
        return false;
    }
    size_t done = from;
    for (size_t i = kept; i < loans->count; i++) {
        struct loan loan = loans->items[i];
        memcpy(to->letters.data + (done - from), batch->letters.data + done, loan.letters_at - done);
        done = loan.letters_at + loan.letters;
        loan.letters_at -= from;
        to->loans.items[to->loans.count++] = loan;
    }
    memcpy(to->letters.data + (done - from), batch->letters.data + done, batch->letters.size - done);
    to->letters.size = batch->letters.size - from;
    batch->letters.size = from;
    batch->unfinished = false;
    loans->count = kept;
    return true;
}

void record_batch_free(struct record_batch *batch) {
    buffer_free(&batch->letters);
    buffer_free(&batch->names);
    free(batch->patterns);
    free(batch->name_ends);
    buffer_free(&batch->originals);
    free(batch->original_ends);
    free(batch->loans.items);
    *batch = (struct record_batch){0};
}

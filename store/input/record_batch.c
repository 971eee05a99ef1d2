#include "store/input/record_batch.h"

#include "store/input/stream/chunks.h"

#include <stdlib.h>
#include <string.h>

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

static void copy_records(struct record_batch *batch, const struct loan *loan, const struct record_batch *lender) {
    size_t names_from = record_batch_name_from(lender, loan->records_from);
    const struct pattern *patterns = lender->patterns + loan->records_from;
    const size_t *name_ends = lender->name_ends + loan->records_from;
    memcpy(batch->names.data + loan->names_at, lender->names.data + names_from,
           name_ends[loan->records - 1] - names_from);
    for (size_t i = 0; i < loan->records; i++) {
        batch->patterns[loan->records_at + i] =
            (struct pattern){patterns[i].from - loan->letters_from + loan->letters_at, patterns[i].length};
        batch->name_ends[loan->records_at + i] = name_ends[i] - names_from + loan->names_at;
    }
}

void record_batch_settle(struct record_batch *batch) {
    for (size_t i = 0; i < batch->loans.count; i++) {
        const struct loan *loan = &batch->loans.items[i];
        const struct record_batch *lender = &chunk_forecast(loan->chunk)->records;
        memcpy(batch->letters.data + loan->letters_at, lender->letters.data + loan->letters_from, loan->letters);
        if (loan->records > 0) {
            copy_records(batch, loan, lender);
        }
        chunk_release(loan->chunk);
    }
    batch->loans.count = 0;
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

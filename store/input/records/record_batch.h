/* Many records in a few arrays, as the reader gives them. */
#pragma once

#include "core/base/buffer.h"
#include "core/base/mems.h"

#include <stdatomic.h>

/** Part of a batch that has its room, but still lies with a lender. Each part is `from` there, and belongs `at` here.
 */
struct loan {
    struct lender *lender;
    size_t letters_from;
    size_t letters_at;
    size_t letters;
    /** The same for whole records, if that is what the letters are. */
    size_t records_from;
    size_t records_at;
    size_t records;
    size_t names_at;
    size_t names;
    size_t originals_from;
    size_t originals_at;
    size_t originals;
};

/** Zeroed, it is empty. */
struct loans {
    struct loan *items;
    size_t count;
    size_t capacity;
};

/** Zeroed, it is empty. */
struct record_batch {
    /** The records' letters, back to back. */
    struct buffer letters;
    /** Record i is letters.data[patterns[i].from, + patterns[i].length). */
    struct pattern *patterns;
    /** The records' names, back to back, each followed by a NUL. Use record_batch_name. */
    struct buffer names;
    /** Where in `names` each name's NUL ends. */
    size_t *name_ends;
    /** The records' own bytes, back to back, if the reader was asked for them. Use record_batch_original. */
    struct buffer originals;
    size_t *original_ends;
    size_t count;
    /** How many records the reader gave before these. */
    uint64_t first;
    /** The last record may have more letters than the batch holds: get them with reader_batch_letters. */
    bool unfinished;
    /** From a shared reader. Until they are settled, only the sizes and an unfinished record's entries hold. */
    struct loans loans;
    size_t patterns_capacity;
    size_t name_ends_capacity;
    size_t original_ends_capacity;
};

/** Records that were parsed ahead of the batches that will have them. */
struct lender {
    struct record_batch records;
    /** In the source, of the first of the `originals`. */
    uint64_t offset;
    /** Whether a loan may wait for record_batch_settle. Otherwise it is copied at once, while it is in the cache. */
    bool patient;
    /** Its owner, and each loan. Any thread calls `reclaim` once there are none. */
    atomic_size_t holders;
    void (*reclaim)(struct lender *lender);
};

void lender_release(struct lender *lender);

/** What records count for towards a batch's target. Each has a share of its own, so that empty ones add up too. */
static inline size_t records_cost(size_t letters, size_t names, size_t originals, size_t count) {
    return letters + names + originals + 16 * count;
}

static inline size_t record_batch_cost(const struct record_batch *batch) {
    return records_cost(batch->letters.size, batch->names.size, batch->originals.size, batch->count);
}

/** Where record i's name starts in `names`. */
static inline size_t record_batch_name_from(const struct record_batch *batch, size_t i) {
    return i ? batch->name_ends[i - 1] : 0;
}

/** The name of record i, as in struct record, and its length. */
static inline const char *record_batch_name(const struct record_batch *batch, size_t i, size_t *length) {
    size_t from = record_batch_name_from(batch, i);
    *length = batch->name_ends[i] - from - 1;
    return (const char *)batch->names.data + from;
}

/** Where record i's own bytes start in `originals`. Those of records i to j - 1 are one range, up to that of j. */
static inline size_t record_batch_original_from(const struct record_batch *batch, size_t i) {
    return i ? batch->original_ends[i - 1] : 0;
}

/** Record i's own bytes, and their size. */
static inline const uint8_t *record_batch_original(const struct record_batch *batch, size_t i, size_t *size) {
    size_t from = record_batch_original_from(batch, i);
    *size = batch->original_ends[i] - from;
    return batch->originals.data + from;
}

/** Make room for the entries of more records. */
bool record_batch_reserve(struct record_batch *batch, size_t extra, struct error *error);

/** Count a record whose name, letters from `letters_from` on, and own bytes were appended. Its entries have room. */
static inline void record_batch_end_record(struct record_batch *batch, size_t letters_from) {
    batch->patterns[batch->count] = (struct pattern){letters_from, batch->letters.size - letters_from};
    batch->name_ends[batch->count] = batch->names.size;
    batch->original_ends[batch->count++] = batch->originals.size;
}

/** Add what the loan has, and fill in where it belongs. */
bool record_batch_borrow(struct record_batch *batch, struct loan loan, struct error *error);

/** Remove the records, and keep the memory. */
void record_batch_clear(struct record_batch *batch);

/** Copy what the batch has on loan. It needs no turn at the reader, which must still be open. */
void record_batch_settle(struct record_batch *batch);

/** Replace `to` by the letters of the batch's unfinished record, loans and all, and remove that record. */
bool record_batch_move_unfinished(struct record_batch *batch, struct record_batch *to, struct error *error);

/** It leaves any loans to be freed with the reader. */
void record_batch_free(struct record_batch *batch);

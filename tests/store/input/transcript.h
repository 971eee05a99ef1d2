/* Everything that a reader gives, as text, so that two ways of reading can be compared. */
#pragma once

#include "store/input/reader.h"

/** How to read. Zeroed, it is a dna query, from memory, a record at a time. */
struct read_plan {
    struct query_format format;
    /** If not NULL, read a text with this choice rather than a query. */
    struct alphabet_choice *choice;
    /** If not 0, the bytes come through a callback, at most so many at a time. */
    size_t trickle;
    /** If not 0, use reader_batch with this target. */
    size_t batch;
    /** If not 0, the limit for reader_letters. */
    size_t chunk;
    /** Show "name|description|line" for "name"; with batches, show instead a "/" after each, and the warning. */
    bool details;
    /** Of a shared reader: whether a second thread helps all the while. */
    bool helped;
    /** If not 0, share the reader in chunks of this size. Only with batches. */
    size_t shared;
    /** May be NULL. Gains the letters that batches had on loan. */
    size_t *lent;
};

/** Replace `out` by "name=letters;" for each record and a NUL that its size leaves out. The source's name is "in". */
bool transcribe(const void *bytes, size_t size, const struct read_plan *plan, struct buffer *out, struct error *error);

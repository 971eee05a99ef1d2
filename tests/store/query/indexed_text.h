/* A small text, indexed and held by the oracle alike, and a query to go with it. Any failure fails the test. */
#pragma once

#include "store/query/worker.h"
#include "store/views/stream.h"
#include "tests/texts.h"

enum {
    MAX_RECORDS = 4,
};

/** Its records are named r0, r1 and so on. The letters are the caller's. */
struct indexed_text {
    struct string records[MAX_RECORDS];
    size_t count;
    struct oracle oracle;
    struct index *index;
    struct query_pool *pool;
};

/** For dna and protein. */
struct indexed_text indexed_text_new(enum alphabet alphabet, bool both_strands, const struct string *records,
                                     size_t count);

void indexed_text_free(struct indexed_text *indexed);

/** Print the query as `msfs query` does, with a NUL after the bytes. Whatever was printed stays there on failure. */
bool indexed_text_print(const struct indexed_text *indexed, const struct source *query, enum view_id id,
                        uint32_t min_length, const struct query_options *options, struct buffer *out,
                        struct error *error);

/** A view_write that appends to the struct buffer that is its context. */
bool append_to_buffer(void *context, const uint8_t *bytes, size_t size, struct error *error);

/** As buffer_printf. */
#define append(buffer, ...) assert_true(buffer_printf(buffer, &(struct error){0}, __VA_ARGS__))

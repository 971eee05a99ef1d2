/* A shard's records under construction, without their letters, in the form that they are stored in. */
#pragma once

#include "store/index/format/manifest.h"

/** The record under way. It joins a table only once it is whole, since it may have to move to the next shard. */
struct record_notes {
    uint64_t length;
    /** The runs that have ended, encoded. */
    struct buffer runs;
    uint64_t run_count;
    /** The letters that can match since the last of those, and the run after them, which may go on. */
    uint64_t gap;
    uint64_t run_length;
    uint8_t run_letter;
};

/** Start a record, keeping the memory. */
void record_notes_clear(struct record_notes *notes);

/** Note letters that can match. */
bool record_notes_add_matching(struct record_notes *notes, uint64_t count, struct error *error);

/** Note copies of a letter that cannot. */
bool record_notes_add_run(struct record_notes *notes, uint8_t letter, uint64_t count, struct error *error);

/** Zeroed, it is empty. */
struct record_table {
    uint64_t length;
    uint64_t records;
    uint64_t runs;
    /** The records of inputs that have ended. */
    uint64_t records_accounted;
    struct buffer input_section;
    struct buffer header_section;
    struct buffer record_section;
    struct buffer run_section;
};

bool record_table_add_record(struct record_table *table, const char *name, const char *description,
                             struct record_notes *notes, struct error *error);

/** Put the records since the last call, if there are any, down to this file. */
bool record_table_end_input(struct record_table *table, const char *path, struct error *error);

/** The peak bytes that the table and these notes take, up to and including record_table_write. */
uint64_t record_table_estimate(const struct record_table *table, const struct record_notes *notes);

/** Write an index file. Of the manifest, the shape, the engines and the measures are used. */
bool record_table_write(const struct record_table *table, const struct manifest *manifest,
                        const struct sections *sections, const char *path, struct error *error);

/** Leaves it empty. */
void record_table_free(struct record_table *table);

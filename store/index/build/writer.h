/* Turns a stream of records into shards, closing one whenever the next record would not fit in memory. */
#pragma once

#include "core/engines/build.h"
#include "store/index/build/messages.h"
#include "store/index/build/output.h"
#include "store/index/format/record_table.h"
#include "store/input/reader.h"

/** Of all records so far. */
struct text_tally {
    uint64_t records;
    uint64_t length;
    /** Letters that cannot match, and those of them that are alignment gaps. */
    uint64_t unmatched;
    uint64_t gaps;
};

/** Set the first four members, and zero the rest. */
struct shard_writer {
    /** With no default left open. */
    const struct build_options *options;
    const struct build_messages *messages;
    struct output *output;
    bool alphabet_guessed;

    bool announced;
    struct text_tally tally;
    struct builder *builder;
    /** The estimate for an empty shard. */
    uint64_t least_memory;
    struct record_table table;
    struct record_notes notes;
    struct buffer letters;
    /** Input bytes, for progress: those of earlier files, those of all (or 0), and when to report next. */
    uint64_t bytes_done;
    uint64_t bytes_total;
    uint64_t work_since_report;
};

/** Where the letters of a record come from. */
struct letter_source {
    /** As reader_letters. */
    bool (*read)(void *context, struct buffer *letters, size_t limit, bool *more, struct error *error);
    /** For progress: how many of the source's bytes are done with. */
    uint64_t (*consumed)(const void *context);
    /** NULL, or frees what `read` can get again. It is called before a shard is built, when memory is short. */
    void (*release)(void *context);
    void *context;
};

/** Add a record of the file at `path`. The name is not empty. */
bool writer_add_record(struct shard_writer *writer, const char *path, const char *name, const char *description,
                       const struct letter_source *source, struct error *error);

/** Say that the file whose records were added last has no more. */
bool writer_end_input(struct shard_writer *writer, const char *path, struct error *error);

/** Add all of a reader's records. */
bool writer_add_input(struct shard_writer *writer, struct reader *reader, const char *path, struct error *error);

/**
 * Say once which alphabet and strands are being indexed. The writer does so itself when a build turns out to be long;
 * a short one waits until its input is known to be good, so that a failure is one line.
 */
void writer_announce(struct shard_writer *writer);

/** Write the last shard. There has been at least one record. */
bool writer_finish(struct shard_writer *writer, struct error *error);

void writer_free(struct shard_writer *writer);

/* Divides a query into jobs of bounded size: batches of whole patterns, and windows of long ones. */
#pragma once

#include "store/input/reader.h"
#include "store/query/backlog.h"
#include "store/query/pipeline.h"
#include "store/query/stitch.h"

/** Zeroed, it is ready for feed_next, which reuses its memory. */
struct job {
    /** A window is a batch of one, with its pattern's name and number. */
    struct record_batch records;
    bool is_window;
    struct pattern_window window;
    /** Of a window's pattern, as in struct piece. */
    uint32_t length;
};

/** For one thread at a time. */
struct feed {
    struct reader *reader;
    const struct query_options *options;
    size_t window;
    size_t batch_size;
    /** The patterns begun so far. */
    uint64_t patterns;
    bool ended;
    /** Why it ended early, if `failed`. */
    bool failed;
    struct error error;

    /* The long pattern under way, if `inside`. */
    bool inside;
    bool reader_has_more;
    uint64_t offset;
    struct buffer name;
    /** Its first window's letters, and with lengths_first all the rest. */
    struct record_batch first;
    struct backlog ahead;
};

/** The source and the options must outlive the feed. */
bool feed_open(struct feed *feed, const struct source *source, const struct index *index,
               const struct query_options *options, struct error *error);

/** False at the end of the query, or after the last job before a fault. Either way, settle the job's records next. */
bool feed_next(struct feed *feed, struct job *job);

void feed_close(struct feed *feed);

/* Divides a query into jobs of bounded size: batches of whole patterns, and windows of long ones. */
#pragma once

#include "store/input/reader.h"
#include "store/query/letter_queue.h"
#include "store/query/options.h"
#include "store/query/stitch.h"

/** Zeroed, it is ready for job_reader_next, which reuses its memory. */
struct query_job {
    /** A window is a batch of one, with its pattern's name and number. */
    struct record_batch records;
    bool is_window;
    struct pattern_window window;
    /** Of a window's pattern, as in struct piece. */
    uint32_t length;
};

/** Small ones let a test reach every boundary with little data. 0 is the usual size. */
struct job_sizes {
    /** The letters in a window of a long pattern, at least 2. */
    uint32_t window;
    /** As in struct sharing (store/input/reader.h). */
    size_t chunk_size;
};

/** For one thread at a time. */
struct job_reader {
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
    struct letter_queue ahead;
};

/** The source and the options must outlive the job reader. */
bool job_reader_open(struct job_reader *jobs, const struct source *source, const struct index *index,
                     const struct query_options *options, const struct job_sizes *sizes, struct error *error);

/** False at the end of the query, or after the last job before a fault. Either way, settle the job's records next. */
bool job_reader_next(struct job_reader *jobs, struct query_job *job);

void job_reader_close(struct job_reader *jobs);

/*
 * The one reader of texts and queries: it decompresses, decodes and parses a source as a stream, in bounded memory.
 * docs/inputs.md says what it takes.
 *
 * A reader is for one thread at a time, though others can help it. Errors name the source and the line; their code is
 * EBADMSG for malformed input, EFBIG past a limit on size, or else the source's own. After an error a reader can only
 * be closed.
 *
 * Letters come as they were written (either case, U, N, '-'), less white space and digits for dna and protein.
 */
#pragma once

#include "store/input/records/record.h"
#include "store/input/records/record_batch.h"
#include "store/input/stream/source.h"

struct reader;

/**
 * Open one file of a text, and update the choice. A file that has no headers is one record, named by its path (bytes)
 * or its stem (dna, protein).
 */
struct reader *reader_open_text(const struct source *source, struct alphabet_choice *choice, struct error *error);

/** Open a query. No pattern that it gives is longer than READER_MAX_PATTERN. An empty query has no patterns. */
struct reader *reader_open_query(const struct source *source, const struct query_format *format, struct error *error);

/** Stop the reader's thread, if it has one, and free it. Takes NULL. */
void reader_close(struct reader *reader);

/** Whether the records have headers. If not they are bare patterns, or the whole file. Known from the start. */
bool reader_has_headers(const struct reader *reader);

/**
 * Whether this is SAM, BAM or CRAM, in which any read may have a mate. The names of mates end in /1 and /2, and
 * with originals reader_batch does not part two that lie next to each other. Those of a file sorted by position mostly
 * do not.
 */
bool reader_has_mates(const struct reader *reader);

/** With ORIGINALS_BAM, all that comes before the first record of an uncompressed BAM file. Otherwise it is empty. */
const struct buffer *reader_bam_header(const struct reader *reader);

/** The bytes taken from the source so far, before decompression. Any thread may call it. */
uint64_t reader_consumed(const struct reader *reader);

/** The bytes that the source has in all, or 0 where that is unknown. */
uint64_t reader_total(const struct reader *reader);

/** One line, which names the source, about all that was odd but was read all the same; or NULL. Ask at the end. */
const char *reader_warning(const struct reader *reader);

/* One record at a time. */

/**
 * Go to the next record, past any letters left in this one. *record is NULL at the end; otherwise it is the reader's,
 * and lasts until the next reader_next or reader_batch.
 */
bool reader_next(struct reader *reader, const struct record **record, struct error *error);

/**
 * Append the record's next letters to `letters`: `limit` of them (at least 1; SIZE_MAX for all), or fewer if it ends.
 * *more is false once it has ended. A call after one that said `more` may find no letters left.
 */
bool reader_letters(struct reader *reader, struct buffer *letters, size_t limit, bool *more, struct error *error);

/* Many records at a time, which is several times faster on short ones. There is no reader_next after a batch. */

/**
 * Replace the batch by the next records; `count` is 0 at the end. It takes records until they fill `target` bytes (from
 * 1 to 2^31), counting their letters, names and originals, and a little for each. Only a record of `target` letters or
 * more is left unfinished, with exactly that many. So batches depend on the records alone, not on how their bytes
 * arrive. No call may have a lower target than the first. After an error, the batch has the whole records that came
 * before the fault.
 */
bool reader_batch(struct reader *reader, struct record_batch *batch, size_t target, struct error *error);

/**
 * Only with originals: add records until the batch has `count`, or fewer at the end. To read mates in step, clear a
 * batch and extend it to the count of the other file's; for interleaved mates, extend an odd batch by one.
 */
bool reader_batch_extend(struct reader *reader, struct record_batch *batch, size_t count, struct error *error);

/** As reader_letters, for the batch's letters. */
bool reader_batch_letters(struct reader *reader, struct record_batch *batch, size_t limit, bool *more,
                          struct error *error);

/*
 * Reading a query on many threads. The batches, errors and warnings are the same, but for how far damaged compressed
 * data gets before its error.
 */

struct sharing {
    /** How many threads will help. */
    unsigned threads;
    /** No later reader_batch may have a lower target. */
    size_t target;
    /** For tests: share in chunks of about this size, however few the threads. Otherwise 0. */
    size_t chunk_size;
};

/**
 * Let threads help, if there are enough and the source is a file or memory, plain or BGZF. Call it before the first
 * batch. Records must then be taken in batches, which record_batch_settle completes.
 */
bool reader_share(struct reader *reader, const struct sharing *sharing, struct error *error);

/** Do about a batch's worth of reading ahead, if that is wanted. Any number of threads may, beside any other call. */
void reader_help(struct reader *reader);

/** The time in which helpers had to take turns. None may be at work. */
double reader_helpers_serial_seconds(const struct reader *reader);

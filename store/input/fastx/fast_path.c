#include "store/input/fastx/fast_path.h"

#include "store/input/fastx/scan.h"
#include "store/input/records/record.h"

enum {
    /* Room is reserved for so many records at a time. */
    RECORDS_AT_ONCE = 512,
    /* In a chunk. A shorter run is parsed again sooner than it is taken. */
    MOST_RUNS = 512,
};

/* Where the fast path reads and writes. The padding stops every scan, and passes for nothing that it wants. */
struct tidy_cursor {
    const uint8_t *in;
    uint8_t *letters;
    uint8_t *names;
    uint64_t lines;
};

static inline bool pass_line_end(struct tidy_cursor *cursor) {
    size_t size = scan_line_end(cursor->in);
    cursor->in += size;
    cursor->lines++;
    return size > 0;
}

static inline bool pass_rest_of_line(struct tidy_cursor *cursor) {
    while (*cursor->in == ' ' || *cursor->in == '\t') {
        cursor->in += 1 + scan_run(cursor->in + 1, SCAN_PRINTABLE);
    }
    return pass_line_end(cursor);
}

/* *size is the name's. */
static inline bool pass_header(struct tidy_cursor *cursor, size_t *size) {
    *size = scan_copy(++cursor->in, SCAN_VISIBLE, SIZE_MAX, cursor->names);
    cursor->in += *size;
    cursor->names += *size;
    return *size > 0 && *size <= READER_MAX_NAME && pass_rest_of_line(cursor);
}

static inline size_t pass_letters(struct tidy_cursor *cursor) {
    size_t length = scan_copy(cursor->in, SCAN_LETTERS, SIZE_MAX, cursor->letters);
    cursor->in += length;
    cursor->letters += length;
    return length;
}

static inline size_t pass_lines(struct tidy_cursor *cursor, bool dna) {
    size_t length = scan_copy_lines(&cursor->in, SIZE_MAX, cursor->letters, &cursor->lines, dna);
    cursor->letters += length;
    return length;
}

/* It is bare, or repeats the name. */
static inline bool pass_plus_line(struct tidy_cursor *cursor, const uint8_t *name, size_t size) {
    if (*cursor->in++ != '+') {
        return false;
    }
    if (*cursor->in <= '\r' && scan_line_end(cursor->in)) {
        return pass_line_end(cursor);
    }
    if (scan_run(cursor->in, SCAN_VISIBLE) != size || memcmp(cursor->in, name, size) != 0) {
        return false;
    }
    cursor->in += size;
    return pass_rest_of_line(cursor);
}

static inline bool pass_fastq(struct tidy_cursor *cursor) {
    const uint8_t *name = cursor->in + 1;
    size_t name_size;
    size_t length = pass_header(cursor, &name_size) ? pass_letters(cursor) : 0;
    if (length == 0 || !pass_line_end(cursor) || !pass_plus_line(cursor, name, name_size) ||
        scan_run(cursor->in, SCAN_VISIBLE) != length) {
        return false;
    }
    cursor->in += length;
    return pass_line_end(cursor);
}

static inline bool pass_fasta(struct tidy_cursor *cursor, bool dna) {
    size_t name_size;
    if (!pass_header(cursor, &name_size) || pass_lines(cursor, dna) == 0) {
        return false;
    }
    /* Gene callers end each protein with its stop. */
    if (*cursor->in == '*') {
        *cursor->letters++ = *cursor->in++;
    }
    return line_end_is_sequence(cursor->in, dna) && pass_line_end(cursor) && *cursor->in == '>';
}

static inline bool pass_record(struct tidy_cursor *cursor, const struct fast_path_options *options) {
    if (!options->headers) {
        return pass_letters(cursor) > 0 && line_end_is_sequence(cursor->in, options->dna) && pass_line_end(cursor);
    }
    return *cursor->in == '@' ? pass_fastq(cursor) : *cursor->in == '>' && pass_fasta(cursor, options->dna);
}

/* There is room for RECORDS_AT_ONCE. True if it added that many. */
static bool add_records(struct record_batch *chunk, struct tidy_cursor *cursor, struct fast_path_options options) {
    const uint8_t *bytes = chunk->originals.data;
    const uint8_t *letters = chunk->letters.data;
    const uint8_t *names = chunk->names.data;
    struct pattern *patterns = chunk->patterns;
    size_t *name_ends = chunk->name_ends;
    size_t *original_ends = chunk->original_ends;
    struct tidy_cursor done = *cursor;
    size_t count = chunk->count;
    size_t most = count + RECORDS_AT_ONCE;
    for (; count < most; count++) {
        struct tidy_cursor next = done;
        if (!pass_record(&next, &options) || (size_t)(next.letters - done.letters) >= options.length_limit) {
            break;
        }
        *next.names++ = '\0';
        patterns[count] = (struct pattern){done.letters - letters, next.letters - done.letters};
        name_ends[count] = next.names - names;
        original_ends[count] = next.in - bytes;
        done = next;
    }
    *cursor = done;
    chunk->count = count;
    return count == most;
}

/* Pass the next records, or else letters, and note them if that is worth it. */
static bool add_run(struct record_batch *chunk, struct tidy_runs *runs, struct tidy_cursor *cursor,
                    const struct fast_path_options *options, struct error *error) {
    const uint8_t *bytes = chunk->originals.data;
    struct tidy_run run = {
        .from = cursor->in - bytes,
        .letters_from = cursor->letters - chunk->letters.data,
        .records_from = chunk->count,
    };
    cursor->lines = 0;
    for (bool more = cursor->in [-1] == '\n'; more; more = add_records(chunk, cursor, *options)) {
        if (!record_batch_reserve(chunk, RECORDS_AT_ONCE, error)) {
            return false;
        }
    }
    run.records = chunk->count - run.records_from;
    if (run.records == 0 && (int8_t)*cursor->in >= SCAN_LETTERS) {
        options->headers ? pass_lines(cursor, options->dna) : pass_letters(cursor);
    }
    run.to = cursor->in - bytes;
    run.lines = cursor->lines;
    run.letters = cursor->letters - chunk->letters.data - run.letters_from;
    if (run.to - run.from <= chunk->originals.size / MOST_RUNS) {
        return true;
    }
    if (!array_reserve(runs->items, runs->capacity, runs->count + 1, error)) {
        return false;
    }
    runs->items[runs->count++] = run;
    return true;
}

bool fast_path_parse(struct record_batch *chunk, struct tidy_runs *runs, const struct fast_path_options *options,
                     struct error *error) {
    const uint8_t *bytes = chunk->originals.data;
    size_t size = chunk->originals.size;
    chunk->count = runs->count = 0;
    if (!buffer_reserve(&chunk->letters, size + SCAN_BLOCK, error) ||
        !buffer_reserve(&chunk->names, size + SCAN_BLOCK, error)) {
        return false;
    }
    struct tidy_cursor cursor = {.letters = chunk->letters.data, .names = chunk->names.data};
    for (size_t at = WINDOW_HISTORY; at < size;) {
        cursor.in = bytes + at;
        if (!add_run(chunk, runs, &cursor, options, error)) {
            return false;
        }
        const uint8_t *line_end = memchr(cursor.in, '\n', bytes + size - cursor.in);
        at = line_end ? (size_t)(line_end + 1 - bytes) : size;
    }
    return true;
}

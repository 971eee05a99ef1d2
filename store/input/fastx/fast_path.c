#include "store/input/fastx/fast_path.h"

#include "store/input/fastx/scan.h"
#include "store/input/reader.h"

enum {
    /* Room is reserved for so many records at a time. */
    QUICK_RECORDS = 512
};

/* Where the quick path reads and writes. The padding stops every scan, and passes for nothing that it wants. */
struct cursor {
    const uint8_t *in;
    uint8_t *letters;
    uint8_t *names;
    uint64_t line;
};

static inline bool quick_line_end(struct cursor *cursor) {
    size_t size = scan_line_end(cursor->in);
    cursor->in += size;
    cursor->line++;
    return size > 0;
}

static inline bool quick_rest_of_line(struct cursor *cursor) {
    while (*cursor->in == ' ' || *cursor->in == '\t') {
        cursor->in += 1 + scan_run(cursor->in + 1, SCAN_PRINTABLE);
    }
    return quick_line_end(cursor);
}

static inline bool quick_header(struct cursor *cursor) {
    const uint8_t *start = ++cursor->in;
    size_t size = scan_copy(start, SCAN_VISIBLE, SIZE_MAX, cursor->names);
    cursor->in += size;
    cursor->names += size;
    return size > 0 && quick_rest_of_line(cursor) && cursor->in - start <= READER_MAX_HEADER;
}

static inline bool quick_line(struct cursor *cursor, size_t *length) {
    *length = scan_copy(cursor->in, SCAN_LETTERS, SIZE_MAX, cursor->letters);
    cursor->in += *length;
    cursor->letters += *length;
    return *length > 0 && quick_line_end(cursor);
}

static inline bool quick_fastq(struct cursor *cursor) {
    size_t length;
    if (!quick_header(cursor) || !quick_line(cursor, &length) || *cursor->in != '+') {
        return false;
    }
    cursor->in += cursor->in[1] == '\n' ? 1 : scan_run(cursor->in, SCAN_PRINTABLE);
    if (!quick_line_end(cursor) || scan_run(cursor->in, SCAN_VISIBLE) != length) {
        return false;
    }
    cursor->in += length;
    return quick_line_end(cursor);
}

static inline bool quick_fasta(struct cursor *cursor) {
    if (!quick_header(cursor)) {
        return false;
    }
    cursor->letters += scan_copy_lines(&cursor->in, SIZE_MAX, cursor->letters, &cursor->line);
    return quick_line_end(cursor) && *cursor->in == '>';
}

static inline bool quick_record(struct cursor *cursor, bool headers) {
    size_t length;
    if (!headers) {
        return quick_line(cursor, &length);
    }
    return *cursor->in == '@' ? quick_fastq(cursor) : *cursor->in == '>' && quick_fasta(cursor);
}

/* There is room for all the bytes, and for QUICK_RECORDS. True if it added that many. */
static bool add_some(struct record_batch *batch, struct quick_place *place, struct quick_limits limits) {
    uint8_t *letters = batch->letters.data;
    uint8_t *names = batch->names.data;
    struct pattern *patterns = batch->patterns;
    size_t *name_ends = batch->name_ends;
    struct cursor done = {place->at, letters + batch->letters.size, names + batch->names.size, place->line};
    size_t count = batch->count;
    size_t most = count + QUICK_RECORDS;
    for (; count < most && count < limits.count && done.in < limits.until &&
           records_cost(done.letters - letters, done.names - names, count) + (limits.base ? done.in - limits.base : 0) <
               limits.cost;
         count++) {
        struct cursor next = done;
        if (!quick_record(&next, limits.headers) || (size_t)(next.letters - done.letters) >= limits.length) {
            break;
        }
        *next.names++ = '\0';
        patterns[count] = (struct pattern){done.letters - letters, next.letters - done.letters};
        name_ends[count] = next.names - names;
        batch->original_ends[count] = limits.base ? next.in - limits.base : 0;
        done = next;
    }
    place->at = done.in;
    place->line = done.line;
    batch->letters.size = done.letters - letters;
    batch->names.size = done.names - names;
    batch->count = count;
    return count == most;
}

bool quick_add(struct record_batch *batch, struct quick_place *place, const struct quick_limits *limits,
               struct error *error) {
    size_t room = place->end - place->at + SCAN_BLOCK;
    if (!buffer_reserve(&batch->letters, room, error) || !buffer_reserve(&batch->names, room, error)) {
        return false;
    }
    do {
        if (!record_batch_reserve(batch, QUICK_RECORDS, error)) {
            return false;
        }
    } while (add_some(batch, place, *limits));
    return true;
}

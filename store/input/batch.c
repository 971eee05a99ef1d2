/*
 * Filling a batch. Nearly every record is tidy and lies whole in the window, and those take a quick path that keeps its
 * state in registers. It has no errors of its own: at anything else it leaves that record to the parser.
 */
#include "store/input/parser.h"
#include "store/input/scan.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* What a record counts for beside its letters and name, so that a batch of empty ones has an end. */
    RECORD_COST = 16,
    /* The quick path reserves room for so many records at a time. */
    QUICK_RECORDS = 512,
};

static size_t batch_cost(size_t letters, size_t names, size_t count) {
    return letters + names + count * RECORD_COST;
}

static bool reserve_records(struct record_batch *batch, size_t extra, struct error *error) {
    return array_reserve(batch->patterns, batch->patterns_capacity, batch->count + extra, error) &&
           array_reserve(batch->name_ends, batch->name_ends_capacity, batch->count + extra, error);
}

/* Where the quick path reads and writes. The window's padding stops every scan, and passes for nothing that it wants.
 */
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

/* There is room for all that the window holds, and for QUICK_RECORDS. */
static void add_quickly(struct parser *parser, struct record_batch *batch, size_t target) {
    uint8_t *letters = batch->letters.data;
    uint8_t *names = batch->names.data;
    struct pattern *patterns = batch->patterns;
    size_t *name_ends = batch->name_ends;
    bool headers = parser->layout == LAYOUT_HEADERS;
    struct cursor done = {parser->window.at, letters + batch->letters.size, names + batch->names.size, parser->line};
    size_t count = batch->count;
    size_t most = count + QUICK_RECORDS;
    for (; count < most && batch_cost(done.letters - letters, done.names - names, count) < target; count++) {
        struct cursor next = done;
        if (!quick_record(&next, headers) || (size_t)(next.letters - done.letters) >= target) {
            break;
        }
        *next.names++ = '\0';
        patterns[count] = (struct pattern){done.letters - letters, next.letters - done.letters};
        name_ends[count] = next.names - names;
        done = next;
    }
    parser->line_start |= count > batch->count;
    parser->window.at = done.in;
    parser->line = done.line;
    parser->count += count - batch->count;
    batch->letters.size = done.letters - letters;
    batch->names.size = done.names - names;
    batch->count = count;
}

static bool try_quickly(struct parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    if (parser->layout != LAYOUT_HEADERS && parser->layout != LAYOUT_LINES) {
        return true;
    }
    if (!parser_skip_filler(parser, error)) {
        return false;
    }
    size_t room = window_size(&parser->window) + SCAN_BLOCK;
    if (!buffer_reserve(&batch->letters, room, error) || !buffer_reserve(&batch->names, room, error) ||
        !reserve_records(batch, QUICK_RECORDS, error)) {
        return false;
    }
    add_quickly(parser, batch, target);
    return true;
}

static bool add_carefully(struct parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    if (!parser_next(parser, error)) {
        return false;
    }
    if (!parser->in_record) {
        return true;
    }
    size_t from = batch->letters.size;
    if (!reserve_records(batch, 1, error) ||
        !buffer_append(&batch->names, parser->record.name, strlen(parser->record.name) + 1, error) ||
        !parser_letters(parser, &batch->letters, target, error)) {
        return false;
    }
    batch->patterns[batch->count] = (struct pattern){from, batch->letters.size - from};
    batch->name_ends[batch->count++] = batch->names.size;
    batch->unfinished = parser->in_record;
    return true;
}

bool parser_batch(struct parser *parser, struct record_batch *batch, size_t target, struct error *error) {
    batch->letters.size = 0;
    batch->names.size = 0;
    batch->count = 0;
    batch->first = parser->count;
    batch->unfinished = false;
    /* So that the letters are never NULL. */
    if (!buffer_reserve(&batch->letters, 1, error)) {
        return false;
    }
    while (batch_cost(batch->letters.size, batch->names.size, batch->count) < target) {
        size_t before = batch->count;
        if (!try_quickly(parser, batch, target, error) ||
            (batch->count == before && !add_carefully(parser, batch, target, error))) {
            return false;
        }
        if (batch->count == before) {
            break;
        }
    }
    return true;
}

void record_batch_free(struct record_batch *batch) {
    buffer_free(&batch->letters);
    buffer_free(&batch->names);
    free(batch->patterns);
    free(batch->name_ends);
    *batch = (struct record_batch){0};
}

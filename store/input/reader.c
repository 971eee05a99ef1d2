/* Stacks the layers, and puts the source's name on what they say. */
#include "store/input/reader.h"

#include "core/base/minmax.h"
#include "store/input/detect/format.h"
#include "store/input/files.h"
#include "store/input/stream/decompress.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    SKIP_LETTERS = 64 << 10,
    /* How far past a malformed record to look for a damaged compressed stream as its cause. */
    DAMAGE_LOOKAHEAD = 16 << 20,
    /* Chunks pass from one core to another, so fewer threads do better to take turns at a plain file. */
    LEAST_SHARERS = 4,
    /* The record that crosses a chunk's end is parsed in turn, so a chunk should hold many. */
    CHUNK_SIZE = 256 << 10,
    /* In a chunk. A short stretch is parsed sooner than adopted. */
    MOST_STRETCHES = 256,
    /* One for each thread that is busy preparing it, and enough that are ready for the next batches. */
    LEAST_CHUNKS_AHEAD = 4,
    MOST_CHUNKS_AHEAD = 36,
};

struct reader {
    struct origin origin;
    struct parser parser;
    bool compressed;
    /* For messages; NULL for none. */
    const char *name;
    /* The name of a text's one record, if it has no headers. */
    char *record_name;
    struct error warning;
    struct buffer bam_header;
};

/* Damaged compressed data turns into nonsense before its checksum is reached, and the damage is the better message. */
static void look_for_damage(struct window *window, struct error *error) {
    struct error damage;
    for (uint64_t until = window->total + DAMAGE_LOOKAHEAD; !window->ended && window->total < until;) {
        window->at = window->end;
        if (!window_need(window, 1, &damage)) {
            if (damage.code == EBADMSG) {
                *error = damage;
            }
            return;
        }
    }
}

static bool fail(struct reader *reader, struct error *error) {
    if (error->code == EBADMSG && reader->compressed && !reader->parser.window.failed) {
        look_for_damage(&reader->parser.window, error);
    }
    return reader->name && error_prefix(error, "%s", reader->name);
}

/* Takes NULL. */
static void warn(struct reader *reader, const char *message) {
    if (!message) {
        return;
    }
    error_format(&reader->warning, 0, "%s", message);
    if (reader->name) {
        error_prepend(&reader->warning, "%s", reader->name);
    }
}

static struct reader *abandon(struct reader *reader, struct error *error) {
    fail(reader, error);
    reader_close(reader);
    return NULL;
}

static struct reader *reader_open(const struct source *source, uint64_t max_size, const atomic_bool *cancel,
                                  struct error *error) {
    struct reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        error_out_of_memory(error);
        return NULL;
    }
    bool is_stdin = source->kind == SOURCE_PATH && strcmp(source->name, "-") == 0;
    reader->name = is_stdin ? "standard input" : source->name;
    reader->parser = (struct parser){.line = 1, .line_start = true, .record = {.name = "", .description = ""}};
    if (!file_stream_open(&reader->origin, source, error)) {
        return abandon(reader, error);
    }
    reader->origin.cancel = cancel;
    reader->parser.window = (struct window){.stream = &reader->origin.stream, .cancel = cancel};
    if (!window_decompress(&reader->parser.window, max_size, &reader->compressed, error)) {
        return abandon(reader, error);
    }
    return reader;
}

static bool name_only_record(struct reader *reader, const char *path, struct error *error) {
    size_t length = strlen(path);
    if (reader->parser.layout != LAYOUT_WHOLE || strcmp(path, "-") == 0) {
        path = path_stem(path, &length);
    }
    reader->record_name = path_as_name(path, length, error);
    if (!reader->record_name) {
        return false;
    }
    reader->parser.record.name = reader->record_name;
    return true;
}

struct reader *reader_open_text(const struct source *source, struct alphabet_choice *choice, struct error *error) {
    struct reader *reader = reader_open(source, 0, NULL, error);
    if (!reader) {
        return NULL;
    }
    const char *warning = NULL;
    if (!detect_text(&reader->parser, choice, &warning, error) ||
        (source->name && !reader_has_headers(reader) && !name_only_record(reader, source->name, error))) {
        return abandon(reader, error);
    }
    warn(reader, warning);
    return reader;
}

struct reader *reader_open_query(const struct source *source, const struct query_format *format, struct error *error) {
    struct reader *reader = reader_open(source, format->max_size, format->cancel, error);
    if (!reader) {
        return NULL;
    }
    const char *warning = NULL;
    if (!detect_query(&reader->parser, format, &warning, error)) {
        return abandon(reader, error);
    }
    if (format->originals == ORIGINALS_BAM) {
        error_format(error, EINVAL, "only SAM, BAM or CRAM can be written as BAM");
        return abandon(reader, error);
    }
    reader->parser.originals = format->originals == ORIGINALS_TEXT;
    warn(reader, warning);
    return reader;
}

void reader_close(struct reader *reader) {
    if (!reader) {
        return;
    }
    reader->origin.stopped = true;
    window_close(&reader->parser.window);
    buffer_free(&reader->parser.header);
    free(reader->record_name);
    free(reader);
}

bool reader_has_headers(const struct reader *reader) {
    return reader->parser.layout == LAYOUT_HEADERS;
}

bool reader_has_mates(const struct reader *reader) {
    (void)reader;
    return false;
}

const struct buffer *reader_bam_header(const struct reader *reader) {
    return &reader->bam_header;
}

uint64_t reader_consumed(const struct reader *reader) {
    return reader->origin.consumed;
}

uint64_t reader_total(const struct reader *reader) {
    return reader->origin.total;
}

const char *reader_warning(const struct reader *reader) {
    return reader->warning.message[0] ? reader->warning.message : NULL;
}

/* What every call that parses returns through. */
static bool conclude(struct reader *reader, bool ok, struct error *error) {
    if (reader->parser.joined_line && !reader_warning(reader)) {
        struct error note;
        error_format(&note, 0,
                     "line %" PRIu64 ": a '>' within a line was taken to start a header, as when cat joins a file that "
                     "has no final newline",
                     reader->parser.joined_line);
        warn(reader, note.message);
    }
    return ok || fail(reader, error);
}

static bool finish_record(struct parser *parser, struct error *error) {
    struct buffer unwanted = {0};
    bool ok = true;
    while (ok && parser->in_record) {
        unwanted.size = 0;
        ok = parser_letters(parser, &unwanted, NULL, SKIP_LETTERS, error);
    }
    buffer_free(&unwanted);
    return ok;
}

bool reader_next(struct reader *reader, const struct record **record, struct error *error) {
    struct parser *parser = &reader->parser;
    bool ok = finish_record(parser, error) && parser_next(parser, error);
    *record = ok && parser->in_record ? &parser->record : NULL;
    return conclude(reader, ok, error);
}

static bool take_letters(struct reader *reader, struct buffer *letters, struct record_batch *borrower, size_t limit,
                         bool *more, struct error *error) {
    bool ok = parser_letters(&reader->parser, letters, borrower, limit, error);
    *more = ok && reader->parser.in_record;
    return conclude(reader, ok, error);
}

bool reader_letters(struct reader *reader, struct buffer *letters, size_t limit, bool *more, struct error *error) {
    return take_letters(reader, letters, NULL, limit, more, error);
}

bool reader_batch_letters(struct reader *reader, struct record_batch *batch, size_t limit, bool *more,
                          struct error *error) {
    return take_letters(reader, &batch->letters, batch, limit, more, error);
}

bool reader_batch(struct reader *reader, struct record_batch *batch, size_t target, struct error *error) {
    struct parser *parser = &reader->parser;
    record_batch_clear(batch);
    return conclude(reader, finish_record(parser, error) && parser_batch(parser, batch, target, SIZE_MAX, error),
                    error);
}

bool reader_batch_extend(struct reader *reader, struct record_batch *batch, size_t count, struct error *error) {
    return conclude(reader, parser_batch(&reader->parser, batch, SIZE_MAX, count, error), error);
}

bool reader_share(struct reader *reader, const struct sharing *sharing, struct error *error) {
    struct parser *parser = &reader->parser;
    bool pays = sharing->threads >= (reader->compressed ? 2 : LEAST_SHARERS) || sharing->chunk_size;
    if (!pays || parser->originals || !parser->window.stream->claim || parser->window.ended) {
        return true;
    }
    size_t size = sharing->chunk_size ? sharing->chunk_size : CHUNK_SIZE;
    struct chunks_options options = {
        .size = size,
        .ahead = min_u64(LEAST_CHUNKS_AHEAD + sharing->threads / 2, MOST_CHUNKS_AHEAD),
        .forecasts = parser->layout == LAYOUT_HEADERS || parser->layout == LAYOUT_LINES,
        .forecast = {reader_has_headers(reader), sharing->target, 1 + size / MOST_STRETCHES},
    };
    parser->chunks = chunks_new(&parser->window, &options, error);
    return parser->chunks != NULL;
}

void reader_help(struct reader *reader) {
    if (reader->parser.chunks) {
        chunks_help(reader->parser.chunks);
    }
}

double reader_helpers_serial_seconds(const struct reader *reader) {
    return reader->parser.chunks ? chunks_claim_seconds(reader->parser.chunks) : 0;
}

/*
 * Opens a source's streams (stream/), tells its format (detect/), and hands it to that format's reader (fastx/ or
 * alignments/). It puts the source's name on what they say.
 */
#include "store/input/reader.h"

#include "store/input/alignments/alignments.h"
#include "store/input/detect/format.h"
#include "store/input/fastx/fastx.h"
#include "store/input/file_names.h"
#include "store/input/stream/decompress.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* How far past a malformed record to look for a damaged compressed stream as its cause. */
    DAMAGE_LOOKAHEAD = 16 << 20,
    /* Chunks pass from one core to another, so fewer threads do better to take turns at a plain file. */
    LEAST_SHARERS = 4,
};

struct reader {
    struct file_stream file;
    struct record_input input;
    bool compressed;
    enum input_layout layout;
    bool originals;
    struct format_reader *format;
    /* Whether it is settled how batches are read. If so, the window may own a queue of chunks. */
    bool batching;
    struct chunk_queue *chunks;
    /* The name of a text's one record, if it has no headers. */
    char *record_name;
};

/* Damaged compressed data turns into nonsense before its checksum is reached, and the damage is the better message. */
static void look_for_damage(struct record_input *input, struct error *error) {
    struct stream_window *window = &input->window;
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
    if (error->code == EBADMSG && reader->compressed && !reader->input.window.failed) {
        look_for_damage(&reader->input, error);
    }
    return reader->input.name && error_prefix(error, "%s", reader->input.name);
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
    struct record_input *input = &reader->input;
    bool is_stdin = source->kind == SOURCE_PATH && strcmp(source->name, "-") == 0;
    input->name = is_stdin ? "standard input" : source->name;
    if (!file_stream_open(&reader->file, source, error)) {
        return abandon(reader, error);
    }
    reader->file.cancel = cancel;
    input->window = (struct stream_window){.stream = &reader->file.stream, .cancel = cancel};
    if (!window_decompress(&input->window, max_size, &reader->compressed, &input->lacks_end_block, error)) {
        return abandon(reader, error);
    }
    return reader;
}

static bool name_only_record(struct reader *reader, const char *path, struct error *error) {
    size_t length = strlen(path);
    if (reader->layout != LAYOUT_WHOLE || strcmp(path, "-") == 0) {
        path = path_stem(path, &length);
    }
    reader->record_name = path_as_name(path, length, error);
    return reader->record_name != NULL;
}

struct reader *reader_open_text(const struct source *source, struct alphabet_choice *choice, struct error *error) {
    struct reader *reader = reader_open(source, 0, NULL, error);
    if (!reader) {
        return NULL;
    }
    if (!detect_text(&reader->input, choice, &reader->layout, error) ||
        (source->name && !name_only_record(reader, source->name, error))) {
        return abandon(reader, error);
    }
    struct fastx_options options = {.alphabet = choice->alphabet, .name = reader->record_name};
    reader->format = fastx_open(&reader->input, &reader->layout, &options, error);
    return reader->format ? reader : abandon(reader, error);
}

static struct format_reader *open_format(struct reader *reader, const struct query_format *format,
                                         struct error *error) {
    if (layout_has_alignments(reader->layout)) {
        return alignments_open(&reader->input, reader->layout, format, error);
    }
    if (format->originals == ORIGINALS_BAM) {
        error_format(error, EINVAL, "only SAM, BAM or CRAM can be written as BAM");
        return NULL;
    }
    struct fastx_options options = {.alphabet = format->alphabet, .is_query = true, .originals = reader->originals};
    return fastx_open(&reader->input, &reader->layout, &options, error);
}

struct reader *reader_open_query(const struct source *source, const struct query_format *format, struct error *error) {
    struct reader *reader = reader_open(source, format->max_size, format->cancel, error);
    if (!reader) {
        return NULL;
    }
    reader->originals = format->originals != ORIGINALS_NONE;
    if (detect_query(&reader->input, format, &reader->layout, error)) {
        reader->format = open_format(reader, format, error);
    }
    return reader->format ? reader : abandon(reader, error);
}

void reader_close(struct reader *reader) {
    if (!reader) {
        return;
    }
    reader->file.stopped = true;
    if (reader->format) {
        reader->format->close(reader->format);
    }
    window_close(&reader->input.window);
    free(reader->record_name);
    free(reader);
}

bool reader_has_headers(const struct reader *reader) {
    return reader->layout == LAYOUT_HEADERS || layout_has_alignments(reader->layout);
}

bool reader_has_mates(const struct reader *reader) {
    return reader->format->has_mates;
}

const struct buffer *reader_bam_header(const struct reader *reader) {
    return &reader->format->bam_header;
}

uint64_t reader_consumed(const struct reader *reader) {
    return reader->file.consumed;
}

uint64_t reader_total(const struct reader *reader) {
    return reader->file.total;
}

const char *reader_warning(const struct reader *reader) {
    return reader->input.warning.message[0] ? reader->input.warning.message : NULL;
}

bool reader_next(struct reader *reader, const struct record **record, struct error *error) {
    return reader->format->next(reader->format, record, error) || fail(reader, error);
}

bool reader_letters(struct reader *reader, struct buffer *letters, size_t limit, bool *more, struct error *error) {
    return reader->format->letters(reader->format, letters, NULL, limit, more, error) || fail(reader, error);
}

bool reader_batch_letters(struct reader *reader, struct record_batch *batch, size_t limit, bool *more,
                          struct error *error) {
    return reader->format->letters(reader->format, &batch->letters, batch, limit, more, error) || fail(reader, error);
}

bool reader_share(struct reader *reader, const struct sharing *sharing, struct error *error) {
    struct stream_window *window = &reader->input.window;
    bool pays = sharing->threads >= (reader->compressed ? 2 : LEAST_SHARERS) || sharing->chunk_size;
    struct chunk_options options = {
        .size = sharing->chunk_size,
        .helpers = pays && window->stream->claim ? sharing->threads : 0,
    };
    bool parsed = fastx_has_fast_path(reader->layout);
    reader->batching = true;
    if (window->ended || !(parsed || options.helpers)) {
        return true;
    }
    struct fast_path_options fast_path;
    if (parsed) {
        fast_path = fastx_fast_path(reader->format, reader->originals ? SIZE_MAX : sharing->target);
        options.fast_path = &fast_path;
    }
    reader->chunks = chunks_new(window, &options, error);
    if (parsed) {
        fastx_take_chunks(reader->format, reader->chunks);
    }
    return reader->chunks != NULL;
}

static bool add_to_batch(struct reader *reader, struct record_batch *batch, size_t target, size_t count,
                         struct error *error) {
    /* The letters are never NULL. */
    return (buffer_reserve(&batch->letters, 1, error) &&
            (reader->batching || reader_share(reader, &(struct sharing){.target = target}, error)) &&
            reader->format->batch(reader->format, batch, target, count, error)) ||
           fail(reader, error);
}

bool reader_batch(struct reader *reader, struct record_batch *batch, size_t target, struct error *error) {
    record_batch_clear(batch);
    return add_to_batch(reader, batch, target, SIZE_MAX, error);
}

bool reader_batch_extend(struct reader *reader, struct record_batch *batch, size_t count, struct error *error) {
    return add_to_batch(reader, batch, SIZE_MAX, count, error);
}

void reader_help(struct reader *reader) {
    if (reader->chunks) {
        chunks_help(reader->chunks);
    }
}

double reader_helpers_serial_seconds(const struct reader *reader) {
    return reader->chunks ? chunks_claim_seconds(reader->chunks) : 0;
}

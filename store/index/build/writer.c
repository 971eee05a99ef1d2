#include "store/index/build/writer.h"

#include "core/base/cancel.h"
#include "core/base/letters.h"
#include "core/base/minmax.h"
#include "store/system/numbers.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>

enum {
    /* The estimate is checked this often, so it overshoots by little. */
    LETTERS_AT_ONCE = 1 << 16,
    /* What the program, the reader's buffers and the compressor take. */
    BASE_MEMORY = 8 << 20,
    WORK_PER_REPORT = 1 << 20,
    WORK_PER_RECORD = 64,
    /* Letters, which take a second or so to read. */
    LONG_BUILD = 1 << 26,
};

/* Of a record that cannot fit, no more than this is read to tell its size. */
#define MOST_LETTERS_COUNTED (UINT64_C(1) << 35)

/* The record under way, and where it is from. */
struct incoming {
    const struct letter_source *source;
    const char *path;
    const char *name;
    /* Its position in the builder. */
    uint64_t start;
    bool more;
};

void writer_announce(struct shard_writer *writer) {
    const struct build_options *options = writer->options;
    if (!writer->announced && writer->alphabet_guessed) {
        build_note(writer->messages, "the alphabet is %s, by the content; --alphabet sets another",
                   alphabet_name(options->alphabet));
    }
    if (!writer->announced && options->alphabet == ALPHABET_DNA && !options->both_strands) {
        build_note(writer->messages, "indexing one strand: reads from the other will not match without --both-strands");
    }
    writer->announced = true;
}

static uint8_t upper_case(uint8_t letter) {
    return letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter;
}

static bool add_letters(struct shard_writer *writer, const uint8_t *letters, size_t count, struct error *error) {
    enum alphabet alphabet = writer->options->alphabet;
    for (size_t at = 0, span; at < count; at += span) {
        span = alphabet_span(alphabet, letters + at, count - at);
        if (span > 0) {
            if (!builder_append(writer->builder, letters + at, span, error) ||
                !record_notes_add_matching(&writer->notes, span, error)) {
                return false;
            }
            continue;
        }
        while (at + span < count && letters[at + span] == letters[at]) {
            span++;
        }
        writer->tally.unmatched += span;
        writer->tally.gaps += letters[at] == '-' || letters[at] == '.' ? span : 0;
        if (!builder_break(writer->builder, error) ||
            !record_notes_add_run(&writer->notes, upper_case(letters[at]), span, error)) {
            return false;
        }
    }
    return true;
}

/* Put the record's next letters in writer->letters. */
static bool read_letters(struct shard_writer *writer, struct incoming *record, struct error *error) {
    const struct letter_source *source = record->source;
    writer->letters.size = 0;
    if (!cancel_check(error) ||
        !source->read(source->context, &writer->letters, LETTERS_AT_ONCE, &record->more, error)) {
        return false;
    }
    writer->work_since_report += writer->letters.size + WORK_PER_RECORD;
    if (writer->work_since_report >= WORK_PER_REPORT) {
        writer->work_since_report = 0;
        progress_report(&writer->options->progress, "reading", writer->bytes_done + source->consumed(source->context),
                        writer->bytes_total);
    }
    return true;
}

static bool take_letters(struct shard_writer *writer, struct incoming *record, struct error *error) {
    return read_letters(writer, record, error) &&
           add_letters(writer, writer->letters.data, writer->letters.size, error) &&
           (record->more || builder_break(writer->builder, error));
}

static uint64_t memory_needed(const struct shard_writer *writer) {
    return BASE_MEMORY + builder_estimate(writer->builder) + record_table_estimate(&writer->table, &writer->notes);
}

/* Whether the next letters, each with a break after it, might take the shard past the format's limit. */
static bool is_too_long(const struct shard_writer *writer) {
    uint64_t length = max_u64(builder_length(writer->builder), writer->table.length + writer->notes.length);
    return length + 2 * LETTERS_AT_ONCE > TEXT_MAX_LENGTH;
}

static bool is_full(const struct shard_writer *writer) {
    return memory_needed(writer) > writer->options->memory || is_too_long(writer);
}

static bool write_shard(struct shard_writer *writer, struct error *error) {
    struct sections sections = {0};
    struct manifest manifest = {.engines = writer->options->engines};
    char path[PATH_MAX];
    bool done = builder_finish(writer->builder, &sections, &manifest.shape, &manifest.measures, error) ||
                error_prefix(error, "%s", writer->output->given);
    builder_free(writer->builder);
    writer->builder = NULL;
    if (done) {
        progress_report(&writer->options->progress, "writing", 0, 0);
        done = cancel_check(error) && output_next_shard(writer->output, path, error) &&
               (record_table_write(&writer->table, &manifest, &sections, path, error) ||
                error_prefix(error, "%s", writer->output->given));
    }
    sections_free(&sections);
    record_table_free(&writer->table);
#ifdef __GLIBC__
    /* What malloc would keep for itself counts against the next shard's memory. */
    malloc_trim(0);
#endif
    return done;
}

/* Write the records before this one as a shard, and start the next with this one. */
static bool close_shard(struct shard_writer *writer, struct incoming *record, struct error *error) {
    char memory[SIZE_TEXT_SIZE];
    bool too_long = is_too_long(writer);
    writer_announce(writer);
    build_note(writer->messages, "closing shard %zu with %" PRIu64 " record%s: the next, %s, would not fit in %s%s",
               writer->output->shards + 1, writer->table.records, plural(writer->table.records), record->name,
               too_long ? "2^40" : format_size(writer->options->memory, memory), too_long ? " symbols" : " of memory");
    if (record->source->release) {
        record->source->release(record->source->context);
    }
    struct builder *next = builder_split(writer->builder, record->start, error);
    if (!next) {
        return false;
    }
    bool done = writer_end_input(writer, record->path, error) && write_shard(writer, error);
    builder_free(writer->builder);
    writer->builder = next;
    record->start = 0;
    return done;
}

static bool refuse_length(const char *path, const char *name, struct error *error) {
    return error_set(error, EFBIG, "%s: record %s is too long: a shard holds 2^40 symbols, and a record is never split",
                     input_label(path), name);
}

/*
 * Say what the record, alone in its shard, would need. Taking a text in costs a small part of what its build does, so
 * that can go on some way past the limit. Beyond there the rest is taken to cost as much a letter.
 */
static bool refuse_record(struct shard_writer *writer, struct incoming *record, struct error *error) {
    if (is_too_long(writer)) {
        return refuse_length(record->path, record->name, error);
    }
    uint64_t margin = max_u64(writer->options->memory, 2 * BASE_MEMORY);
    while (record->more && memory_needed(writer) < writer->least_memory + 2 * margin && !is_too_long(writer)) {
        if (!take_letters(writer, record, error)) {
            return false;
        }
    }
    uint64_t length = writer->notes.length;
    while (record->more && length < MOST_LETTERS_COUNTED) {
        if (!read_letters(writer, record, error)) {
            return false;
        }
        length += writer->letters.size;
    }
    double growth = (double)memory_needed(writer) - (double)writer->least_memory;
    double scale = (double)max_u64(length, 1) / (double)max_u64(writer->notes.length, 1);
    char needed[SIZE_TEXT_SIZE];
    char limit[SIZE_TEXT_SIZE];
    return error_set(
        error, ENOMEM,
        "%s: record %s needs %s %s of memory, the limit is %s, and a record is never split; raise --memory",
        input_label(record->path), record->name, record->more ? "more than" : "about",
        format_size((uint64_t)((double)writer->least_memory + growth * scale * 1.1), needed),
        format_size(writer->options->memory, limit));
}

static bool start_builder(struct shard_writer *writer, struct error *error) {
    writer->builder = builder_new(writer->options, error);
    writer->least_memory = writer->builder ? memory_needed(writer) : 0;
    return writer->builder;
}

bool writer_add_record(struct shard_writer *writer, const char *path, const char *name, const char *description,
                       const struct letter_source *source, struct error *error) {
    if (!writer->builder && !start_builder(writer, error)) {
        return false;
    }
    struct incoming record = {source, path, name, builder_length(writer->builder), true};
    record_notes_clear(&writer->notes);
    do {
        if (!take_letters(writer, &record, error)) {
            return false;
        }
        while (is_full(writer)) {
            if (!(writer->table.records > 0 ? close_shard : refuse_record)(writer, &record, error)) {
                return false;
            }
        }
    } while (record.more);
    writer->tally.records++;
    writer->tally.length += writer->notes.length;
    if (writer->tally.length >= LONG_BUILD) {
        writer_announce(writer);
    }
    return record_table_add_record(&writer->table, name, description, &writer->notes, error);
}

bool writer_end_input(struct shard_writer *writer, const char *path, struct error *error) {
    return record_table_end_input(&writer->table, path, error);
}

static bool read_from_reader(void *reader, struct buffer *letters, size_t limit, bool *more, struct error *error) {
    return reader_letters(reader, letters, limit, more, error);
}

static uint64_t consumed_by_reader(const void *reader) {
    return reader_consumed(reader);
}

bool writer_add_input(struct shard_writer *writer, struct reader *reader, const char *path, struct error *error) {
    const struct letter_source source = {read_from_reader, consumed_by_reader, NULL, reader};
    for (uint64_t number = 1;; number++) {
        const struct record *header;
        if (!reader_next(reader, &header, error)) {
            return false;
        }
        if (!header) {
            writer->bytes_done += reader_consumed(reader);
            return writer_end_input(writer, path, error);
        }
        if (number == 1 && !reader_has_headers(reader) && reader_total(reader) >= TEXT_MAX_LENGTH) {
            return refuse_length(path, header->name, error);
        }
        const char *name = header->name;
        char numbered[24];
        if (!name[0]) {
            snprintf(numbered, sizeof numbered, "%" PRIu64, number);
            name = numbered;
        }
        if (!writer_add_record(writer, path, name, header->description, &source, error)) {
            return false;
        }
    }
}

bool writer_finish(struct shard_writer *writer, struct error *error) {
    return write_shard(writer, error);
}

void writer_free(struct shard_writer *writer) {
    builder_free(writer->builder);
    record_table_free(&writer->table);
    buffer_free(&writer->notes.runs);
    buffer_free(&writer->letters);
}

#include "store/index/build/shard_input.h"

#include "core/base/minmax.h"
#include "store/index/format/headers.h"
#include "store/index/format/stored_text.h"

#include <errno.h>
#include <stdlib.h>

struct shard_input {
    const struct shard_file *file;
    unsigned threads;
    struct container container;
    struct buffer header_section;
    struct fields headers;
    uint64_t *starts;
    struct text_map map;
    /* Loaded when letters are wanted. */
    struct stored_text text;
    /* The record under way, and the coordinate of its next letter. */
    uint64_t record;
    uint64_t at;
};

static bool read_letters(void *context, struct buffer *letters, size_t limit, bool *more, struct error *error) {
    struct shard_input *input = context;
    if (!input->text.source.index &&
        !stored_text_load(&input->text, &input->container, &input->file->manifest.shape, input->threads, error)) {
        return error_prefix(error, "%s", input->file->path);
    }
    uint64_t end = input->starts[input->record + 1];
    size_t count = min_u64(end - input->at, limit);
    if (!buffer_reserve(letters, count, error)) {
        return false;
    }
    text_map_extract(&input->map, &input->text.source, input->at, count, letters->data + letters->size);
    letters->size += count;
    input->at += count;
    *more = input->at < end;
    return true;
}

static uint64_t consumed(const void *context) {
    const struct shard_input *input = context;
    double share = (double)input->at / (double)max_u64(input->file->manifest.length, 1);
    return (uint64_t)(share * (double)input->file->status.st_size);
}

static void release(void *context) {
    struct shard_input *input = context;
    stored_text_free(&input->text);
}

static bool read_records(struct shard_input *input, struct error *error) {
    const struct manifest *manifest = &input->file->manifest;
    input->starts = calloc(manifest->records + 1, sizeof *input->starts);
    if (!(input->starts || error_memory(error)) ||
        !text_map_read(&input->map, input->starts, manifest, &input->container, error) ||
        !container_unpack(&input->container, SECTION_HEADERS, &input->header_section, error)) {
        return false;
    }
    input->headers = fields_of(&input->header_section);
    return true;
}

static bool add_file(struct shard_writer *writer, struct shard_input *input, const struct manifest_input *file,
                     struct error *error) {
    const struct letter_source source = {read_letters, consumed, release, input};
    for (uint64_t end = input->record + file->records; input->record < end; input->record++) {
        struct stored_header header;
        if (!headers_next(&input->headers, &header, error)) {
            return error_prefix(error, "%s", input->file->path);
        }
        if (!writer_add_record(writer, file->path, header.name, header.description, &source, error)) {
            return false;
        }
    }
    return true;
}

/* Shards that were built apart may each have a file of their own under one path, such as "-" or "contigs.fa". */
static bool last_file_goes_on(const struct shard_file *file, const struct shard_file *next) {
    const struct manifest *manifest = &file->manifest;
    return next && next->manifest.input_count > 0 && output_shards_are_consecutive(file->path, next->path) &&
           strcmp(manifest->inputs[manifest->input_count - 1].path, next->manifest.inputs[0].path) == 0;
}

static bool add_files(struct shard_writer *writer, struct shard_input *input, const struct shard_file *next,
                      struct error *error) {
    const struct manifest *manifest = &input->file->manifest;
    for (size_t i = 0; i < manifest->input_count; i++) {
        bool goes_on = i + 1 == manifest->input_count && last_file_goes_on(input->file, next);
        if (!add_file(writer, input, &manifest->inputs[i], error) ||
            !(goes_on || writer_end_input(writer, manifest->inputs[i].path, error))) {
            return false;
        }
    }
    writer->bytes_done += input->file->status.st_size;
    return headers_end(&input->headers, error) || error_prefix(error, "%s", input->file->path);
}

bool shard_input_add(struct shard_writer *writer, const struct shard_file *file, const struct shard_file *next,
                     struct error *error) {
    struct shard_input input = {.file = file, .threads = writer->options->threads};
    if (!shard_file_open(file, &input.container, error)) {
        return error->code == ESTALE ? error_set(error, ESTALE, "%s has changed since the build started", file->path)
                                     : error_prefix(error, "%s", file->path);
    }
    bool done =
        read_records(&input, error) ? add_files(writer, &input, next, error) : error_prefix(error, "%s", file->path);
    stored_text_free(&input.text);
    text_map_free(&input.map);
    free(input.starts);
    buffer_free(&input.header_section);
    container_close(&input.container);
    return done;
}

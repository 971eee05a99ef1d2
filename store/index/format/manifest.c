#include "store/index/format/manifest.h"

#include "core/engines/engines.h"
#include "store/index/format/fields.h"

#include <errno.h>
#include <stdlib.h>

enum meta_field {
    META_ALPHABET,
    META_STRANDS,
    META_LENGTH,
    META_RECORDS,
    META_RUNS,
    META_TEXT_LENGTH,
    META_R,
    META_CHI,
    META_Z,
    META_DELTA,
    META_ENGINES,
    META_FIELDS,
};

bool manifest_encode_meta(const struct manifest *manifest, struct buffer *out, struct error *error) {
    uint64_t numbers[META_FIELDS] = {
        [META_ALPHABET] = manifest->shape.alphabet,
        [META_STRANDS] = 1 + manifest->shape.both_strands,
        [META_LENGTH] = manifest->length,
        [META_RECORDS] = manifest->records,
        [META_RUNS] = manifest->runs,
        [META_TEXT_LENGTH] = manifest->shape.length,
        [META_R] = manifest->measures.r,
        [META_CHI] = manifest->measures.chi,
        [META_Z] = manifest->measures.z,
        [META_ENGINES] = __builtin_popcount(manifest->engines),
    };
    memcpy(&numbers[META_DELTA], &manifest->measures.delta, sizeof(double));
    bool done = true;
    for (int i = 0; done && i < META_FIELDS; i++) {
        done = field_put_number(out, numbers[i], error);
    }
    for (int id = 0; done && id < ENGINE_COUNT; id++) {
        done = !(manifest->engines >> id & 1) || field_put_string(out, engine_name(id), error);
    }
    return done && (!manifest->occurrences || field_put_number(out, manifest->occurrences, error));
}

bool manifest_encode_input(const struct manifest_input *input, struct buffer *out, struct error *error) {
    return field_put_string(out, input->path, error) && field_put_string(out, input->stem, error) &&
           field_put_number(out, input->records, error);
}

static bool decode_engines(struct manifest *manifest, struct fields *fields, uint64_t count) {
    for (uint64_t i = 0; i < count; i++) {
        size_t size;
        enum engine_id id;
        const char *name = field_string(fields, &size);
        if (!name) {
            return false;
        }
        if (engine_parse(name, &id)) {
            manifest->engines |= 1U << id;
        }
    }
    return count > 0;
}

/* Older files end before this. */
static bool decode_occurrences(struct manifest *manifest, struct fields *fields) {
    uint64_t length = 0;
    bool done = fields->at == fields->end || field_number(fields, OCCURRENCES_NONE - 1, &length);
    manifest->occurrences = length;
    return done;
}

static bool decode_meta(struct manifest *manifest, struct fields fields) {
    uint64_t numbers[META_FIELDS];
    for (int i = 0; i < META_FIELDS; i++) {
        if (!field_number(&fields, i == META_DELTA ? UINT64_MAX : 4 * TEXT_MAX_LENGTH, &numbers[i])) {
            return false;
        }
    }
    unsigned most_strands = numbers[META_ALPHABET] == ALPHABET_DNA ? 2 : 1;
    if (numbers[META_ALPHABET] >= ALPHABET_COUNT || numbers[META_STRANDS] < 1 || numbers[META_STRANDS] > most_strands) {
        return false;
    }
    manifest->shape =
        (struct text_shape){numbers[META_ALPHABET], numbers[META_STRANDS] == 2, numbers[META_TEXT_LENGTH]};
    manifest->length = numbers[META_LENGTH];
    manifest->records = numbers[META_RECORDS];
    manifest->runs = numbers[META_RUNS];
    manifest->measures = (struct measures){.r = numbers[META_R], .chi = numbers[META_CHI], .z = numbers[META_Z]};
    memcpy(&manifest->measures.delta, &numbers[META_DELTA], sizeof(double));
    return manifest->length <= TEXT_MAX_LENGTH && manifest->shape.length <= TEXT_MAX_LENGTH &&
           manifest->measures.delta >= 0 && manifest->measures.delta <= (double)(4 * TEXT_MAX_LENGTH) &&
           decode_engines(manifest, &fields, numbers[META_ENGINES]) && decode_occurrences(manifest, &fields);
}

/* Arrays are sized by these counts before the sections are read. A header or a run takes at least three bytes. */
static bool count_fits(const struct container *container, const char *name, uint64_t count, struct error *error) {
    const struct container_entry *entry = container_find(container->table, name);
    if (!entry) {
        return section_damaged(error, name, "it is missing");
    }
    return (entry->encoding == SECTION_ZSTD && count <= entry->size / 3) ||
           section_damaged(error, name, DISAGREES_WITH_META);
}

static bool read_meta(struct manifest *manifest, const struct container *container, struct error *error) {
    struct buffer meta = {0};
    bool done = container_unpack(container, SECTION_META, &meta, error) &&
                (decode_meta(manifest, fields_of(&meta)) ||
                 section_damaged(error, SECTION_META, "a value is missing or out of range"));
    buffer_free(&meta);
    return done && count_fits(container, SECTION_HEADERS, manifest->records, error) &&
           count_fits(container, SECTION_RUNS, manifest->runs, error);
}

static bool decode_input(struct manifest_input *input, struct fields *fields, uint64_t records_left) {
    size_t size;
    input->path = field_string(fields, &size);
    input->stem = field_string(fields, &size);
    return input->stem && size <= MAX_STEM && name_is_one_word(input->stem, size) &&
           field_number(fields, records_left, &input->records) && input->records > 0;
}

static bool read_inputs(struct manifest *manifest, const struct container *container, struct error *error) {
    if (!container_unpack(container, SECTION_INPUTS, &manifest->input_section, error)) {
        return false;
    }
    struct fields fields = fields_of(&manifest->input_section);
    size_t capacity = 0;
    for (uint64_t left = manifest->records; left > 0 || fields.at < fields.end; manifest->input_count++) {
        if (!array_reserve(manifest->inputs, capacity, manifest->input_count + 1, error)) {
            return false;
        }
        struct manifest_input *input = &manifest->inputs[manifest->input_count];
        if (!decode_input(input, &fields, left)) {
            return section_damaged(error, SECTION_INPUTS, "its files do not account for the records");
        }
        left -= input->records;
    }
    return true;
}

static bool section_is_known(const char *name) {
    static const char *const own[] = {SECTION_META, SECTION_INPUTS, SECTION_HEADERS, SECTION_RECORDS, SECTION_RUNS};
    for (size_t i = 0; i < sizeof own / sizeof *own; i++) {
        if (strcmp(name, own[i]) == 0) {
            return true;
        }
    }
    return false;
}

bool manifest_read(struct manifest *manifest, const struct container *container, struct error *error) {
    for (size_t i = 0; i < container->table->header.count; i++) {
        const struct container_entry *entry = &container->table->entries[i];
        if ((entry->flags & SECTION_REQUIRED) && !section_is_known(entry->name)) {
            return error_set(error, EBADMSG,
                             "the index needs section %s, which this msfs does not know; use a newer msfs",
                             entry->name);
        }
    }
    return read_meta(manifest, container, error) && read_inputs(manifest, container, error);
}

void manifest_free(struct manifest *manifest) {
    free(manifest->inputs);
    buffer_free(&manifest->input_section);
}

#include "store/index/format/record_table.h"

#include "core/base/minmax.h"
#include "core/occurrences/phi.h"
#include "store/index/format/fields.h"
#include "store/input/files.h"

#include <stdlib.h>

void record_notes_clear(struct record_notes *notes) {
    *notes = (struct record_notes){.runs = notes->runs};
    notes->runs.size = 0;
}

static bool end_run(struct record_notes *notes, struct error *error) {
    if (notes->run_length == 0) {
        return true;
    }
    bool done = field_put_number(&notes->runs, notes->gap, error) &&
                field_put_number(&notes->runs, notes->run_length, error) &&
                field_put_number(&notes->runs, notes->run_letter, error);
    notes->run_count++;
    notes->gap = notes->run_length = 0;
    return done;
}

bool record_notes_add_matching(struct record_notes *notes, uint64_t count, struct error *error) {
    bool done = end_run(notes, error);
    notes->gap += count;
    notes->length += count;
    return done;
}

bool record_notes_add_run(struct record_notes *notes, uint8_t letter, uint64_t count, struct error *error) {
    bool done = letter == notes->run_letter || end_run(notes, error);
    notes->run_letter = letter;
    notes->run_length += count;
    notes->length += count;
    return done;
}

bool record_table_add_record(struct record_table *table, const char *name, const char *description,
                             struct record_notes *notes, struct error *error) {
    if (!end_run(notes, error)) {
        return false;
    }
    table->length += notes->length;
    table->records++;
    table->runs += notes->run_count;
    return field_put_string(&table->header_section, name, error) &&
           field_put_string(&table->header_section, description, error) &&
           field_put_number(&table->record_section, notes->length, error) &&
           field_put_number(&table->record_section, notes->run_count, error) &&
           buffer_append(&table->run_section, notes->runs.data, notes->runs.size, error);
}

bool record_table_end_input(struct record_table *table, const char *path, struct error *error) {
    size_t size;
    const char *from = path_stem(path, &size);
    /* A byte of Latin-1 may take three as UTF-8. */
    char *stem = path_as_name(from, min_u64(size, MAX_STEM / 3), error);
    if (!stem) {
        return false;
    }
    struct manifest_input input = {path, stem, table->records - table->records_accounted};
    table->records_accounted = table->records;
    bool done = input.records == 0 || manifest_encode_input(&input, &table->input_section, error);
    free(stem);
    return done;
}

uint64_t record_table_estimate(const struct record_table *table, const struct record_notes *notes) {
    /* A section and its compressed copy exist together, and so do the notes and their copy in the table. */
    return 2 * (table->input_section.size + table->header_section.size + table->record_section.size +
                table->run_section.size) +
           3 * notes->runs.size;
}

static struct container_part own_part(const char *name, const struct buffer *content) {
    return (struct container_part){name, content->data, content->size, SECTION_ZSTD, SECTION_REQUIRED};
}

static bool write_file(const struct record_table *table, const struct buffer *meta, const struct sections *sections,
                       const char *path, struct error *error) {
    const struct container_part own[] = {
        own_part(SECTION_META, meta),
        own_part(SECTION_INPUTS, &table->input_section),
        own_part(SECTION_HEADERS, &table->header_section),
        own_part(SECTION_RECORDS, &table->record_section),
        own_part(SECTION_RUNS, &table->run_section),
    };
    size_t count = sizeof own / sizeof *own;
    struct container_part *parts = calloc(count + sections->count, sizeof *parts);
    if (!parts) {
        return error_memory(error);
    }
    memcpy(parts, own, sizeof own);
    for (size_t i = 0; i < sections->count; i++) {
        const struct section *section = &sections->items[i];
        parts[count++] = (struct container_part){section->name, section->data, section->size, SECTION_RAW, 0};
    }
    bool done = container_write(path, parts, count, error);
    free(parts);
    return done;
}

bool record_table_write(const struct record_table *table, const struct manifest *manifest,
                        const struct sections *sections, const char *path, struct error *error) {
    struct manifest whole = *manifest;
    whole.length = table->length;
    whole.records = table->records;
    whole.runs = table->runs;
    whole.occurrences = phi_min_length(sections);
    struct buffer meta = {0};
    bool done = manifest_encode_meta(&whole, &meta, error) && write_file(table, &meta, sections, path, error);
    buffer_free(&meta);
    return done;
}

void record_table_free(struct record_table *table) {
    buffer_free(&table->input_section);
    buffer_free(&table->header_section);
    buffer_free(&table->record_section);
    buffer_free(&table->run_section);
    *table = (struct record_table){0};
}

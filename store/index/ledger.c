#include "store/index/ledger.h"

#include "core/minmax.h"
#include "store/index/fields.h"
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

bool ledger_add_record(struct ledger *ledger, const char *name, const char *description, struct record_notes *notes,
                       struct error *error) {
    if (!end_run(notes, error)) {
        return false;
    }
    ledger->length += notes->length;
    ledger->records++;
    ledger->runs += notes->run_count;
    return field_put_string(&ledger->header_section, name, error) &&
           field_put_string(&ledger->header_section, description, error) &&
           field_put_number(&ledger->record_section, notes->length, error) &&
           field_put_number(&ledger->record_section, notes->run_count, error) &&
           buffer_append(&ledger->run_section, notes->runs.data, notes->runs.size, error);
}

bool ledger_end_input(struct ledger *ledger, const char *path, struct error *error) {
    size_t size;
    const char *from = path_stem(path, &size);
    /* A byte of Latin-1 may take three as UTF-8. */
    char *stem = path_as_name(from, min_u64(size, MAX_STEM / 3), error);
    if (!stem) {
        return false;
    }
    struct manifest_input input = {path, stem, ledger->records - ledger->records_accounted};
    ledger->records_accounted = ledger->records;
    bool done = input.records == 0 || manifest_encode_input(&input, &ledger->input_section, error);
    free(stem);
    return done;
}

uint64_t ledger_estimate(const struct ledger *ledger, const struct record_notes *notes) {
    /* A section and its compressed copy exist together, and so do the notes and their copy in the ledger. */
    return 2 * (ledger->input_section.size + ledger->header_section.size + ledger->record_section.size +
                ledger->run_section.size) +
           3 * notes->runs.size;
}

static struct container_part own_part(const char *name, const struct buffer *content) {
    return (struct container_part){name, content->data, content->size, SECTION_ZSTD, SECTION_REQUIRED};
}

static bool write_file(const struct ledger *ledger, const struct buffer *meta, const struct sections *sections,
                       const char *path, struct error *error) {
    const struct container_part own[] = {
        own_part(SECTION_META, meta),
        own_part(SECTION_INPUTS, &ledger->input_section),
        own_part(SECTION_HEADERS, &ledger->header_section),
        own_part(SECTION_RECORDS, &ledger->record_section),
        own_part(SECTION_RUNS, &ledger->run_section),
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

bool ledger_write(const struct ledger *ledger, const struct manifest *manifest, const struct sections *sections,
                  const char *path, struct error *error) {
    struct manifest whole = *manifest;
    whole.length = ledger->length;
    whole.records = ledger->records;
    whole.runs = ledger->runs;
    struct buffer meta = {0};
    bool done = manifest_encode_meta(&whole, &meta, error) && write_file(ledger, &meta, sections, path, error);
    buffer_free(&meta);
    return done;
}

void ledger_free(struct ledger *ledger) {
    buffer_free(&ledger->input_section);
    buffer_free(&ledger->header_section);
    buffer_free(&ledger->record_section);
    buffer_free(&ledger->run_section);
    *ledger = (struct ledger){0};
}

#include "store/index/fasta.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINES_AT_ONCE = 256,
    FAI_COLUMNS = 4,
};

struct fasta_layout {
    const struct index *index;
    const struct catalog *catalog;
    /* By enum fasta_file: where each record's bytes start, and then the size. */
    uint64_t *offsets[2];
};

/* What is still to be read: `skip` bytes to pass over, then up to `room` to copy. */
struct fasta_cursor {
    uint64_t skip;
    size_t room;
    uint8_t *out;
};

static void emit(struct fasta_cursor *cursor, const char *bytes, size_t size) {
    size_t skipped = min_u64(cursor->skip, size);
    size_t copied = min_u64(size - skipped, cursor->room);
    cursor->out = mempcpy(cursor->out, bytes + skipped, copied);
    cursor->skip -= skipped;
    cursor->room -= copied;
}

void fasta_lines_read(const struct index *index, const struct region *region, uint64_t offset, size_t size,
                      uint8_t *out) {
    uint64_t from = region->from + offset / (FASTA_LINE_WIDTH + 1) * FASTA_LINE_WIDTH;
    struct fasta_cursor cursor = {offset % (FASTA_LINE_WIDTH + 1), size, out};
    while (cursor.room > 0) {
        char letters[LINES_AT_ONCE * FASTA_LINE_WIDTH];
        size_t lines = min_u64((cursor.skip + cursor.room) / (FASTA_LINE_WIDTH + 1) + 1, LINES_AT_ONCE);
        size_t count = min_u64(lines * FASTA_LINE_WIDTH, region->to - from);
        index_extract(index, region->record, from, count, (uint8_t *)letters);
        for (size_t at = 0; at < count; at += FASTA_LINE_WIDTH) {
            emit(&cursor, letters + at, min_u64(count - at, FASTA_LINE_WIDTH));
            emit(&cursor, "\n", 1);
        }
        from += count;
    }
}

static uint64_t header_size(const struct catalog *catalog, uint64_t record) {
    size_t description = catalog_description_size(catalog, record);
    return 1 + catalog_name_size(catalog, record) + (description ? 1 + description : 0) + 1;
}

static void emit_record(const struct fasta_layout *layout, uint64_t record, struct fasta_cursor *cursor) {
    const struct catalog *catalog = layout->catalog;
    emit(cursor, ">", 1);
    emit(cursor, catalog_name(catalog, record), catalog_name_size(catalog, record));
    emit(cursor, " ", catalog_description_size(catalog, record) > 0);
    emit(cursor, catalog_description(catalog, record), catalog_description_size(catalog, record));
    emit(cursor, "\n", 1);
    struct region whole = {record, 0, catalog_length(catalog, record)};
    size_t size = min_u64(fasta_lines_size(whole.to) - cursor->skip, cursor->room);
    fasta_lines_read(layout->index, &whole, cursor->skip, size, cursor->out);
    *cursor = (struct fasta_cursor){0, cursor->room - size, cursor->out + size};
}

/* The numbers of a row of the .fai. An empty record gets the full width, since samtools divides by it. */
static void fai_numbers(const struct fasta_layout *layout, uint64_t record, uint64_t numbers[FAI_COLUMNS]) {
    uint64_t length = catalog_length(layout->catalog, record);
    numbers[0] = length;
    numbers[1] = layout->offsets[FASTA_TEXT][record] + header_size(layout->catalog, record);
    numbers[2] = length ? min_u64(length, FASTA_LINE_WIDTH) : FASTA_LINE_WIDTH;
    numbers[3] = numbers[2] + 1;
}

static uint64_t fai_row_size(const struct fasta_layout *layout, uint64_t record) {
    uint64_t numbers[FAI_COLUMNS];
    fai_numbers(layout, record, numbers);
    uint64_t size = catalog_name_size(layout->catalog, record) + 1;
    for (int i = 0; i < FAI_COLUMNS; i++) {
        for (size += 2; numbers[i] >= 10; numbers[i] /= 10) {
            size++;
        }
    }
    return size;
}

static void emit_fai_row(const struct fasta_layout *layout, uint64_t record, struct fasta_cursor *cursor) {
    uint64_t numbers[FAI_COLUMNS];
    fai_numbers(layout, record, numbers);
    char row[FAI_COLUMNS * 21 + 2];
    int size = snprintf(row, sizeof row, "\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\n", numbers[0],
                        numbers[1], numbers[2], numbers[3]);
    emit(cursor, catalog_name(layout->catalog, record), catalog_name_size(layout->catalog, record));
    emit(cursor, row, size);
}

struct fasta_layout *fasta_layout_new(const struct index *index, struct error *error) {
    const struct catalog *catalog = index_get_catalog(index);
    struct fasta_layout *layout = malloc(sizeof *layout);
    uint64_t *text = large_alloc(2 * (catalog->records + 1), sizeof *text, error);
    if (!layout || !text) {
        free(layout);
        free(text);
        error_out_of_memory(error);
        return NULL;
    }
    uint64_t *fai = text + catalog->records + 1;
    *layout = (struct fasta_layout){index, catalog, {[FASTA_TEXT] = text, [FASTA_FAI] = fai}};
    for (uint64_t record = 0; record < catalog->records; record++) {
        text[record + 1] =
            text[record] + header_size(catalog, record) + fasta_lines_size(catalog_length(catalog, record));
        fai[record + 1] = fai[record] + fai_row_size(layout, record);
    }
    return layout;
}

void fasta_layout_free(struct fasta_layout *layout) {
    if (layout) {
        free(layout->offsets[FASTA_TEXT]);
        free(layout);
    }
}

uint64_t fasta_layout_size(const struct fasta_layout *layout, enum fasta_file file) {
    return layout->offsets[file][layout->catalog->records];
}

size_t fasta_layout_read(const struct fasta_layout *layout, enum fasta_file file, uint64_t offset, size_t size,
                         uint8_t *out) {
    uint64_t records = layout->catalog->records;
    uint64_t record = count_up_to(layout->offsets[file], records + 1, offset) - 1;
    struct fasta_cursor cursor = {offset - layout->offsets[file][record], size, out};
    for (; record < records && cursor.room > 0; record++) {
        (file == FASTA_TEXT ? emit_record : emit_fai_row)(layout, record, &cursor);
    }
    return size - cursor.room;
}

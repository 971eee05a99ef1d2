#include "tests/fuzz/damage.h"

#include "core/base/minmax.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>
#include <unistd.h>

enum operation {
    FLIP_BIT,
    SET_BYTE,
    SET_HALF_WORD,
    SET_WORD,
    ADD_TO_WORD,
    COPY_WORD,
    FILL,
    RESIZE,
    OPERATIONS,
};

struct edit {
    uint8_t section;
    uint8_t operation;
    uint16_t offset;
    uint8_t value[8];
};

static void put(struct buffer *bytes, size_t offset, const void *value, size_t size) {
    memmove(bytes->data + offset, value, min_u64(size, bytes->size - offset));
}

static void resize(struct buffer *bytes, size_t size) {
    struct error error;
    if (size > bytes->size) {
        REQUIRE(buffer_reserve(bytes, size - bytes->size, &error));
        memset(bytes->data + bytes->size, 0, size - bytes->size);
    }
    bytes->size = size;
}

/* Edit at some place in [from, from + size) of the bytes, or past their end if they have shrunk. */
static void apply(const struct edit *edit, struct buffer *bytes, size_t from, size_t size) {
    enum operation operation = edit->operation % OPERATIONS;
    /* Counts and widths come first in a section, so half of all edits go there. */
    size_t offset = from + edit->offset % max_u64(edit->operation & 0x80 ? min_u64(size, 128) : size, 1);
    if (operation == RESIZE) {
        resize(bytes, edit->value[0] & 1 ? offset : (size_t)edit->value[1] + bytes->size);
        return;
    }
    if (offset >= bytes->size) {
        return;
    }
    size_t word_at = offset / 8 * 8;
    uint64_t word = 0;
    switch (operation) {
    case FLIP_BIT:
        bytes->data[offset] ^= 1 << edit->value[0] % 8;
        break;
    case SET_BYTE:
        bytes->data[offset] = edit->value[0];
        break;
    case SET_HALF_WORD:
        put(bytes, offset / 4 * 4, edit->value, 4);
        break;
    case SET_WORD:
        put(bytes, word_at, edit->value, 8);
        break;
    case ADD_TO_WORD:
        memcpy(&word, bytes->data + word_at, min_u64(8, bytes->size - word_at));
        word += (uint64_t)(int8_t)edit->value[0] << edit->value[1] % 64;
        put(bytes, word_at, &word, 8);
        break;
    case COPY_WORD:
        put(bytes, word_at, bytes->data + word_at - min_u64(word_at, 8 * edit->value[0]), 8);
        break;
    default:
        memset(bytes->data + offset, edit->value[0], min_u64(edit->value[1], bytes->size - offset));
    }
}

static bool next_edit(const uint8_t **edits, size_t *size, struct edit *edit) {
    size_t taken = min_u64(*size, sizeof *edit);
    *edit = (struct edit){0};
    memcpy(edit, *edits, taken);
    *edits += taken;
    *size -= taken;
    return taken > 0;
}

static const struct container_table *table_of(const struct sound_file *file) {
    return (const struct container_table *)file->bytes.data;
}

static struct buffer copy_of(const struct buffer *bytes) {
    struct error error;
    struct buffer copy = {0};
    REQUIRE(buffer_append(&copy, bytes->data, bytes->size, &error));
    return copy;
}

static void seal(struct buffer *bytes) {
    struct container_table *table = (struct container_table *)bytes->data;
    if (bytes->size < sizeof *table || bytes->size < container_table_size(table->header.count)) {
        return;
    }
    for (size_t i = 0; i < table->header.count; i++) {
        struct container_entry *entry = &table->entries[i];
        if (entry->offset <= bytes->size && entry->stored_size <= bytes->size - entry->offset) {
            entry->checksum = container_checksum(bytes->data + entry->offset, entry->stored_size, 0);
        }
    }
    table->header.file_size = bytes->size;
    table->header.checksum = container_table_checksum(table);
}

static void damage_file(const struct sound_file *file, bool sealed, const uint8_t *edits, size_t size,
                        const char *path) {
    const struct container_table *table = table_of(file);
    struct buffer bytes = copy_of(&file->bytes);
    for (struct edit edit; next_edit(&edits, &size, &edit);) {
        if (edit.section < table->header.count) {
            const struct container_entry *entry = &table->entries[edit.section];
            apply(&edit, &bytes, entry->offset, container_align(entry->stored_size));
        } else {
            apply(&edit, &bytes, 0, container_table_size(table->header.count));
        }
    }
    if (sealed) {
        seal(&bytes);
    }
    FILE *out = fopen(path, "wb");
    REQUIRE(out && fwrite(bytes.data, 1, bytes.size, out) == bytes.size && fclose(out) == 0);
    buffer_free(&bytes);
}

static void damage_sections(const struct sound_file *file, const uint8_t *edits, size_t size, const char *path) {
    const struct container_table *table = table_of(file);
    size_t count = table->header.count;
    struct buffer *contents = calloc(count, sizeof *contents);
    struct container_part *parts = calloc(count, sizeof *parts);
    REQUIRE(count > 0 && contents && parts);
    for (size_t i = 0; i < count; i++) {
        contents[i] = copy_of(&file->contents[i]);
    }
    for (struct edit edit; next_edit(&edits, &size, &edit);) {
        struct buffer *content = &contents[edit.section % count];
        apply(&edit, content, 0, content->size);
    }
    for (size_t i = 0; i < count; i++) {
        const struct container_entry *entry = &table->entries[i];
        parts[i] =
            (struct container_part){entry->name, contents[i].data, contents[i].size, entry->encoding, entry->flags};
    }
    struct error error;
    REQUIRE(container_write(path, parts, count, &error));
    for (size_t i = 0; i < count; i++) {
        buffer_free(&contents[i]);
    }
    free(contents);
    free(parts);
}

void sound_file_damage(const struct sound_file *file, enum damage damage, const uint8_t *edits, size_t size,
                       const char *path) {
    unlink(path);
    if (damage == DAMAGE_SECTIONS) {
        damage_sections(file, edits, size, path);
    } else {
        damage_file(file, damage == DAMAGE_FILE_AND_SEAL, edits, size, path);
    }
}

void sound_file_read(struct sound_file *file, const char *path) {
    struct error error;
    struct container container;
    REQUIRE(container_open(&container, path, &error));
    const struct container_table *table = container.table;
    *file = (struct sound_file){.contents = calloc(table->header.count, sizeof *file->contents)};
    resize(&file->bytes, table->header.file_size);
    REQUIRE(file->contents &&
            pread(container.descriptor, file->bytes.data, file->bytes.size, 0) == (ssize_t)file->bytes.size);
    for (size_t i = 0; i < table->header.count; i++) {
        const struct container_entry *entry = &table->entries[i];
        REQUIRE(entry->encoding == SECTION_ZSTD
                    ? container_unpack(&container, entry->name, &file->contents[i], &error)
                    : buffer_append(&file->contents[i], file->bytes.data + entry->offset, entry->size, &error));
    }
    container_close(&container);
}

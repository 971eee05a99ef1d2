#include "core/engines/engines.h"
#include "store/index/format/container.h"
#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zstd.h>

enum {
    COMPRESSION_LEVEL = 6
};

static bool write_at(int descriptor, const void *bytes, uint64_t size, uint64_t offset, struct error *error) {
    return write_fully_at(descriptor, bytes, size, offset) || error_system(error, "cannot write");
}

static bool compress(const struct container_part *part, struct buffer *out, struct error *error) {
    if (!buffer_reserve(out, ZSTD_compressBound(part->size), error)) {
        return false;
    }
    out->size = ZSTD_compress(out->data, out->capacity, part->size ? part->data : "", part->size, COMPRESSION_LEVEL);
    return !ZSTD_isError(out->size) || error_memory(error);
}

/* Write the part after *end, and move that on. */
static bool write_part(int descriptor, const struct container_part *part, struct container_entry *entry, uint64_t *end,
                       struct error *error) {
    static const uint8_t zeros[CONTAINER_ALIGNMENT];
    struct buffer packed = {0};
    bool compressed = part->encoding == SECTION_ZSTD;
    bool done = !compressed || compress(part, &packed, error);
    if (done) {
        const void *stored = compressed ? packed.data : part->data;
        snprintf(entry->name, sizeof entry->name, "%s", part->name);
        entry->offset = container_align(*end);
        entry->stored_size = compressed ? packed.size : part->size;
        entry->size = part->size;
        entry->checksum = container_checksum(stored, entry->stored_size, 0);
        entry->encoding = part->encoding;
        entry->flags = part->flags;
        done = write_at(descriptor, zeros, entry->offset - *end, *end, error) &&
               write_at(descriptor, stored, entry->stored_size, entry->offset, error);
        *end = entry->offset + entry->stored_size;
    }
    buffer_free(&packed);
    return done;
}

static bool write_parts(int descriptor, const struct container_part *parts, size_t count, struct error *error) {
    uint64_t end = container_table_size(count);
    struct container_table *table = calloc(1, end);
    if (!table) {
        return error_memory(error);
    }
    bool done = true;
    unsigned version = 1;
    for (size_t i = 0; done && i < count; i++) {
        version = layout_of_section(parts[i].name) == LAYOUT_COMPACT ? 2 : version;
        done = write_part(descriptor, &parts[i], &table->entries[i], &end, error);
    }
    table->header = (struct container_header){.version = version, .count = count, .file_size = end};
    memcpy(table->header.magic, CONTAINER_MAGIC, sizeof table->header.magic);
    table->header.checksum = container_table_checksum(table);
    done = done && write_at(descriptor, table, container_table_size(count), 0, error);
    free(table);
    return done;
}

bool container_write(const char *path, const struct container_part *parts, size_t count, struct error *error) {
    if (count > CONTAINER_MAX_SECTIONS) {
        return error_set(error, EFBIG, "an index file holds at most %d sections", CONTAINER_MAX_SECTIONS);
    }
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return error_system(error, "cannot write");
    }
    /* A network filesystem may report a full disk only at the sync or the close. EINVAL means that it has no sync. */
    bool done = write_parts(descriptor, parts, count, error) &&
                (fsync(descriptor) == 0 || errno == EINVAL || error_system(error, "cannot write"));
    if (close(descriptor) != 0 && done) {
        return error_system(error, "cannot write");
    }
    return done;
}

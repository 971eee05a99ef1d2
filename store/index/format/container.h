/* An index file as a table of named, checksummed sections, whatever they hold. docs/format.md is the specification. */
#pragma once

#include "core/base/buffer.h"
#include "core/base/sections.h"

#include <sys/stat.h>

#define CONTAINER_MAGIC "\x89MSX\r\n\x1a\n"

enum {
    /** The newest. A file has the oldest version whose readers can use it. */
    CONTAINER_VERSION = 2,
    CONTAINER_ALIGNMENT = 128,
    CONTAINER_MAX_SECTIONS = 4096,
    /** A checksum is a sum over blocks, so that threads can share a section and hash each block in cache. */
    CHECKSUM_BLOCK = 1 << 18,
};

enum section_encoding {
    SECTION_RAW,
    SECTION_ZSTD,
};

enum {
    /** A reader that does not know the section must refuse the file. */
    SECTION_REQUIRED = 1
};

struct container_header {
    char magic[8];
    /** Of the rest of the header and the table. */
    uint64_t checksum;
    uint32_t version;
    uint32_t count;
    uint64_t file_size;
};

struct container_entry {
    char name[SECTION_NAME_SIZE];
    uint64_t offset;
    uint64_t stored_size;
    /** Once decompressed. */
    uint64_t size;
    /** Of the stored bytes. */
    uint64_t checksum;
    uint32_t encoding;
    uint32_t flags;
};

/** How a file starts. */
struct container_table {
    struct container_header header;
    struct container_entry entries[];
};

static inline uint64_t container_table_size(uint64_t count) {
    return sizeof(struct container_table) + count * sizeof(struct container_entry);
}

static inline uint64_t container_align(uint64_t offset) {
    return (offset + CONTAINER_ALIGNMENT - 1) / CONTAINER_ALIGNMENT * CONTAINER_ALIGNMENT;
}

/** What these bytes add to their section's checksum. `offset`, their place in it, is a multiple of CHECKSUM_BLOCK. */
uint64_t container_checksum(const void *bytes, uint64_t size, uint64_t offset);

uint64_t container_table_checksum(const struct container_table *table);

/** A file that is open for reading. The errors of these functions leave its name to the caller. */
struct container {
    int descriptor;
    struct stat status;
    struct container_table *table;
    /** Set it to have container_load map large sections, and leave their checksums unchecked. */
    bool mapped;
};

/** Read the table, and check it against its checksum and the file's size. On failure there is nothing to close. */
bool container_open(struct container *container, const char *path, struct error *error);

void container_close(struct container *container);

/** Whether the file can be read and starts with the magic number. */
bool container_has_magic(const char *path);

/** NULL if there is no such section. */
const struct container_entry *container_find(const struct container_table *table, const char *name);

/** Fill `out`, which is empty, with a zstd section's checked content. The caller frees it, even after a failure. */
bool container_unpack(const struct container *container, const char *name, struct buffer *out, struct error *error);

/** Read and check raw sections, and add them to `sections`. */
bool container_load(const struct container *container, const struct container_entry *const *entries, size_t count,
                    unsigned threads, struct sections *sections, struct error *error);

/** Check a section's checksum and the zeros before it, in constant memory. */
bool container_check(const struct container *container, const struct container_entry *entry, struct error *error);

/** A section to write. */
struct container_part {
    const char *name;
    const void *data;
    uint64_t size;
    enum section_encoding encoding;
    uint32_t flags;
};

/** Write a new file and sync it. A failure may leave part of it behind. */
bool container_write(const char *path, const struct container_part *parts, size_t count, struct error *error);

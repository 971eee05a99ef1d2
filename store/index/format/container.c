#include "store/index/format/container.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zstd.h>
#include <zstd_errors.h>

_Static_assert(sizeof(struct container_header) == 32 && sizeof(struct container_entry) == 72, "the layout on disk");

enum {
    /* What one thread reads at a time: whole huge pages, so that no two threads fault on the same one. */
    LOAD_STRIDE = 4 << 20,
    /* A zstd block takes at least 4 bytes and gives at most 128 KiB. */
    ZSTD_MAX_RATIO = 1 << 15,
    HUGE_PAGE = 2 << 20,
    /* A smaller section is not worth sharing. It is more than a page on any processor. */
    LEAST_SHARED_SIZE = 256 << 10,
};

#define TABLE_DAMAGED "the table of sections is damaged"
#define BAD_CHECKSUM "its checksum does not match"

static bool read_at(int descriptor, void *out, uint64_t size, uint64_t offset, struct error *error) {
    ssize_t got = read_fully_at(descriptor, out, size, offset);
    if (got < 0) {
        return error_system(error, "cannot read");
    }
    return (uint64_t)got == size || error_set(error, EBADMSG, "the file was cut short while it was being read");
}

static bool read_header(const struct container *container, struct container_header *header, struct error *error) {
    uint64_t size = container->status.st_size;
    if (!S_ISREG(container->status.st_mode)) {
        return error_set(error, EBADMSG, "not an msfs index, which is a regular file or a directory of them");
    }
    if (size == 0) {
        return error_set(error, EBADMSG, "not an msfs index: the file is empty");
    }
    if (!read_at(container->descriptor, header, min_u64(size, sizeof *header), 0, error)) {
        return false;
    }
    if (memcmp(header->magic, CONTAINER_MAGIC, min_u64(size, sizeof header->magic)) != 0) {
        return error_set(error, EBADMSG, "not an msfs index; 'msfs build' makes one");
    }
    if (size < sizeof *header) {
        return error_set(error, EBADMSG, "the index is truncated within its header");
    }
    if (header->version > CONTAINER_VERSION) {
        return error_set(error, EBADMSG,
                         "the index has format %" PRIu32 ", and this msfs reads up to %d; use a newer msfs",
                         header->version, CONTAINER_VERSION);
    }
    if (header->version == 0 || header->count > CONTAINER_MAX_SECTIONS) {
        return error_set(error, EBADMSG, TABLE_DAMAGED);
    }
    if (size < container_table_size(header->count)) {
        return error_set(error, EBADMSG, "the index is truncated within its table of sections");
    }
    return true;
}

static bool name_is_valid(const char name[SECTION_NAME_SIZE]) {
    size_t length = strnlen(name, SECTION_NAME_SIZE);
    for (size_t i = 0; i < length; i++) {
        if (name[i] <= ' ' || name[i] > '~') {
            return false;
        }
    }
    return length > 0 && length < SECTION_NAME_SIZE;
}

static bool entries_are_valid(const struct container_table *table) {
    uint64_t file_size = table->header.file_size;
    uint64_t end = container_table_size(table->header.count);
    for (size_t i = 0; i < table->header.count; i++) {
        const struct container_entry *entry = &table->entries[i];
        if (!name_is_valid(entry->name) || container_find(table, entry->name) != entry ||
            entry->offset != container_align(end) || entry->offset > file_size ||
            entry->stored_size > file_size - entry->offset ||
            (entry->encoding == SECTION_RAW && entry->size != entry->stored_size) ||
            (entry->encoding == SECTION_ZSTD && entry->size / ZSTD_MAX_RATIO > entry->stored_size)) {
            return false;
        }
        end = entry->offset + entry->stored_size;
    }
    return end == file_size;
}

static bool read_table(struct container *container, struct error *error) {
    struct container_header header;
    if (!read_header(container, &header, error)) {
        return false;
    }
    struct container_table *table = container->table = malloc(container_table_size(header.count));
    if (!table) {
        return error_memory(error);
    }
    table->header = header;
    if (!read_at(container->descriptor, table->entries, header.count * sizeof *table->entries, sizeof header, error)) {
        return false;
    }
    if (container_table_checksum(table) != header.checksum) {
        return error_set(error, EBADMSG, TABLE_DAMAGED ": " BAD_CHECKSUM);
    }
    uint64_t size = container->status.st_size;
    if (size != header.file_size) {
        return error_set(error, EBADMSG, "the index is %s: it has %" PRIu64 " bytes and should have %" PRIu64,
                         size < header.file_size ? "truncated" : "damaged", size, header.file_size);
    }
    return entries_are_valid(table) || error_set(error, EBADMSG, TABLE_DAMAGED);
}

/* Opening a FIFO would otherwise wait for a writer. */
static int open_for_reading(const char *path) {
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
}

bool container_open(struct container *container, const char *path, struct error *error) {
    *container = (struct container){.descriptor = open_for_reading(path)};
    if (container->descriptor < 0) {
        return error_system(error, "cannot open");
    }
    bool done = fstat(container->descriptor, &container->status) == 0 ? read_table(container, error)
                                                                      : error_system(error, "cannot open");
    if (!done) {
        container_close(container);
    }
    return done;
}

void container_close(struct container *container) {
    close(container->descriptor);
    free(container->table);
}

bool container_has_magic(const char *path) {
    int descriptor = open_for_reading(path);
    if (descriptor < 0) {
        return false;
    }
    char magic[sizeof CONTAINER_MAGIC - 1];
    struct error ignored;
    bool found = read_at(descriptor, magic, sizeof magic, 0, &ignored) && !memcmp(magic, CONTAINER_MAGIC, sizeof magic);
    close(descriptor);
    return found;
}

const struct container_entry *container_find(const struct container_table *table, const char *name) {
    for (size_t i = 0; i < table->header.count; i++) {
        if (strcmp(table->entries[i].name, name) == 0) {
            return &table->entries[i];
        }
    }
    return NULL;
}

static bool decompress(const struct container_entry *entry, const void *stored, struct buffer *out,
                       struct error *error) {
    if (container_checksum(stored, entry->stored_size, 0) != entry->checksum) {
        return section_damaged(error, entry->name, BAD_CHECKSUM);
    }
    if (ZSTD_getFrameContentSize(stored, entry->stored_size) != entry->size) {
        return section_damaged(error, entry->name, "it is not a zstd frame of the size that the table gives");
    }
    if (!buffer_reserve(out, entry->size, error)) {
        return false;
    }
    size_t size = ZSTD_decompress(out->data, entry->size, stored, entry->stored_size);
    if (size != entry->size) {
        return ZSTD_getErrorCode(size) == ZSTD_error_memory_allocation
                   ? error_memory(error)
                   : section_damaged(error, entry->name, "it does not decompress");
    }
    out->size = entry->size;
    return true;
}

bool container_unpack(const struct container *container, const char *name, struct buffer *out, struct error *error) {
    const struct container_entry *entry = container_find(container->table, name);
    if (!entry || entry->encoding != SECTION_ZSTD) {
        return section_damaged(error, name, entry ? "its encoding is not zstd" : "it is missing");
    }
    struct buffer stored = {0};
    bool done = buffer_reserve(&stored, entry->stored_size, error) &&
                read_at(container->descriptor, stored.data, entry->stored_size, entry->offset, error) &&
                decompress(entry, stored.data, out, error);
    buffer_free(&stored);
    return done;
}

struct section_load {
    int descriptor;
    const struct container_entry *entry;
    uint8_t *data;
    /* The tasks of this section and all before it. */
    uint64_t tasks_end;
    _Atomic uint64_t checksum;
};

static bool load_stride(void *context, unsigned worker, uint64_t task, struct error *error) {
    (void)worker;
    struct section_load *load = context;
    uint64_t first_task = 0;
    for (; task >= load->tasks_end; load++) {
        first_task = load->tasks_end;
    }
    uint64_t from = (task - first_task) * LOAD_STRIDE;
    uint64_t end = min_u64(from + LOAD_STRIDE, load->entry->size);
    for (uint64_t at = from; at < end; at += CHECKSUM_BLOCK) {
        uint64_t size = min_u64(end - at, CHECKSUM_BLOCK);
        if (!read_at(load->descriptor, load->data + at, size, load->entry->offset + at, error)) {
            return false;
        }
        load->checksum += container_checksum(load->data + at, size, at);
    }
    return true;
}

static bool load_sections(struct section_load *loads, size_t count, unsigned threads, struct sections *sections,
                          struct error *error) {
    uint64_t tasks = 0;
    uint64_t bytes = 0;
    for (size_t i = 0; i < count; i++) {
        const struct container_entry *entry = loads[i].entry;
        if (entry->encoding != SECTION_RAW) {
            return section_damaged(error, entry->name, "its encoding is not raw");
        }
        loads[i].data = sections_add(sections, entry->name, entry->size, error);
        if (!loads[i].data) {
            return false;
        }
        tasks += (entry->size + LOAD_STRIDE - 1) / LOAD_STRIDE;
        bytes += entry->size;
        loads[i].tasks_end = tasks;
    }
    if (!workers_run(min_u64(threads, bytes / LOAD_STRIDE + 1), tasks, load_stride, loads, error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (loads[i].checksum != loads[i].entry->checksum) {
            return section_damaged(error, loads[i].entry->name, BAD_CHECKSUM);
        }
    }
    return true;
}

/*
 * The section's whole pages are the file's. The rest is copied to a page of its own, since in the file the next section
 * may follow where zeros must. The kernel can use huge pages only if address and offset agree within one.
 */
static bool map_section(int descriptor, const struct container_entry *entry, struct sections *sections,
                        struct error *error) {
    uint64_t page = sysconf(_SC_PAGESIZE);
    uint64_t end = entry->offset + entry->size;
    uint64_t from = entry->offset / page * page;
    uint64_t to = end / page * page;
    struct section section = {.size = entry->size, .mapping_size = HUGE_PAGE + (to - from) + 2 * page};
    memcpy(section.name, entry->name, sizeof section.name);
    /* Until it is opened for writing, reserved room is not counted as committed memory. */
    section.mapping = mmap(NULL, section.mapping_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (section.mapping == MAP_FAILED) {
        return error_memory(error);
    }
    uint8_t *pages = (uint8_t *)section.mapping + (from - (uintptr_t)section.mapping) % HUGE_PAGE;
    uint8_t *rest = pages + (to - from);
    section.data = pages + (entry->offset - from);
    if (!sections_add_mapping(sections, &section, error)) {
        return false;
    }
    if (mmap(pages, to - from, PROT_READ, MAP_PRIVATE | MAP_FIXED, descriptor, from) == MAP_FAILED ||
        mprotect(rest, 2 * page, PROT_READ | PROT_WRITE) != 0) {
        return error_system(error, "cannot map");
    }
    madvise(pages, to - from, MADV_HUGEPAGE);
    return read_at(descriptor, rest, end - to, to, error);
}

bool container_load(const struct container *container, const struct container_entry *const *entries, size_t count,
                    unsigned threads, struct sections *sections, struct error *error) {
    struct section_load *loads = calloc(count + 1, sizeof *loads);
    if (!loads) {
        return error_memory(error);
    }
    size_t copied = 0;
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        if (container->mapped && entries[i]->encoding == SECTION_RAW && entries[i]->size >= LEAST_SHARED_SIZE) {
            done = map_section(container->descriptor, entries[i], sections, error);
        } else {
            loads[copied].descriptor = container->descriptor;
            loads[copied++].entry = entries[i];
        }
    }
    done = done && load_sections(loads, copied, max_u64(threads, 1), sections, error);
    free(loads);
    return done;
}

static bool check_padding(const struct container *container, const struct container_entry *entry, struct error *error) {
    const struct container_table *table = container->table;
    uint64_t from =
        entry == table->entries ? container_table_size(table->header.count) : entry[-1].offset + entry[-1].stored_size;
    static const uint8_t zeros[CONTAINER_ALIGNMENT];
    uint8_t padding[CONTAINER_ALIGNMENT];
    return read_at(container->descriptor, padding, entry->offset - from, from, error) &&
           (memcmp(padding, zeros, entry->offset - from) == 0 ||
            section_damaged(error, entry->name, "the padding before it is not zero"));
}

bool container_check(const struct container *container, const struct container_entry *entry, struct error *error) {
    struct buffer block = {0};
    uint64_t checksum = 0;
    bool done = check_padding(container, entry, error) && buffer_reserve(&block, CHECKSUM_BLOCK, error);
    for (uint64_t at = 0; done && at < entry->stored_size; at += CHECKSUM_BLOCK) {
        uint64_t size = min_u64(entry->stored_size - at, CHECKSUM_BLOCK);
        done = read_at(container->descriptor, block.data, size, entry->offset + at, error);
        checksum += done ? container_checksum(block.data, size, at) : 0;
    }
    buffer_free(&block);
    return done && (checksum == entry->checksum || section_damaged(error, entry->name, BAD_CHECKSUM));
}

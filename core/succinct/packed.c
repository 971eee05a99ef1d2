#include "core/succinct/packed.h"

#include <errno.h>

struct packed_header {
    uint64_t count;
    uint64_t width;
    uint64_t zeros[6];
};

static bool header_valid(const struct packed_header *header) {
    return header->width >= 1 && header->width <= PACKED_MAX_WIDTH && header->count >> 56 == 0;
}

static uint64_t section_size(const struct packed_header *header) {
    return sizeof *header + (header->count * header->width + 7) / 8;
}

static struct packed view(struct packed_header *header) {
    return (struct packed){
        .bytes = (uint8_t *)(header + 1),
        .count = header->count,
        .mask = (UINT64_C(1) << header->width) - 1,
        .width = header->width,
    };
}

bool packed_create(struct packed *array, struct sections *sections, const char *name, uint64_t count, unsigned width,
                   struct error *error) {
    struct packed_header header = {.count = count, .width = width};
    if (!header_valid(&header)) {
        return error_set(error, EOVERFLOW, "section %s would be too large", name);
    }
    struct packed_header *data = sections_add(sections, name, section_size(&header), error);
    if (!data) {
        return false;
    }
    *data = header;
    *array = view(data);
    return true;
}

bool packed_resize(struct packed *array, struct sections *sections, const char *name, uint64_t count,
                   struct error *error) {
    struct packed_header header = {.count = count, .width = array->width};
    struct packed_header *data = sections_resize(sections, name, section_size(&header), error);
    if (!data) {
        return false;
    }
    *data = header;
    *array = view(data);
    return true;
}

bool packed_open(struct packed *array, const struct sections *sections, const char *name, struct error *error) {
    const struct section *section = sections_find(sections, name);
    if (!section) {
        return section_damaged(error, name, "it is missing");
    }
    struct packed_header *header = section->data;
    if (section->size < sizeof *header || !header_valid(header) || section->size != section_size(header)) {
        return section_damaged(error, name, "its size does not fit its header");
    }
    *array = view(header);
    return true;
}

#include "core/base/sections.h"

#include "core/base/buffer.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    /* Below this, a section comes from malloc, where the sanitizers can watch it. */
    LEAST_MAPPED = HUGE_PAGE / 4,
};

static uint64_t round_up(uint64_t size, uint64_t unit) {
    return (size + unit - 1) / unit * unit;
}

static uint64_t mapped_size(uint64_t size) {
    return round_up(size + SECTION_PADDING, HUGE_PAGE);
}

static void *allocate(uint64_t size) {
    if (size < LEAST_MAPPED) {
        size = round_up(size + SECTION_PADDING, SECTION_PADDING);
        void *data = aligned_alloc(SECTION_PADDING, size);
        return data ? memset(data, 0, size) : NULL;
    }
    size = mapped_size(size);
    uint8_t *area = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED) {
        return NULL;
    }
    size_t lead = -(uintptr_t)area % HUGE_PAGE;
    if (lead) {
        munmap(area, lead);
    }
    munmap(area + lead + size, HUGE_PAGE - lead);
    madvise(area + lead, size, MADV_HUGEPAGE);
    return area + lead;
}

static void release(const struct section *section) {
    if (section->mapping) {
        munmap(section->mapping, section->mapping_size);
    } else if (section->size < LEAST_MAPPED) {
        free(section->data);
    } else {
        munmap(section->data, mapped_size(section->size));
    }
}

static bool make_room(struct sections *sections, const char *name, struct error *error) {
    if (strlen(name) >= SECTION_NAME_SIZE || sections_find(sections, name)) {
        return error_set(error, EINVAL, "the section name %s is too long or taken", name);
    }
    return array_reserve(sections->items, sections->capacity, sections->count + 1, error);
}

bool sections_add_mapping(struct sections *sections, const struct section *section, struct error *error) {
    if (!make_room(sections, section->name, error)) {
        release(section);
        return false;
    }
    sections->items[sections->count++] = *section;
    return true;
}

void *sections_add(struct sections *sections, const char *name, uint64_t size, struct error *error) {
    if (!make_room(sections, name, error)) {
        return NULL;
    }
    void *data = size >> 60 ? NULL : allocate(size);
    if (!data) {
        error_out_of_memory(error);
        return NULL;
    }
    struct section *section = &sections->items[sections->count++];
    *section = (struct section){.data = data, .size = size};
    snprintf(section->name, sizeof section->name, "%s", name);
    return data;
}

static void *reallocate(const struct section *section, uint64_t size) {
    if (section->size >= LEAST_MAPPED && size >= LEAST_MAPPED) {
        void *data = mremap(section->data, mapped_size(section->size), mapped_size(size), MREMAP_MAYMOVE);
        return data == MAP_FAILED ? NULL : data;
    }
    void *data = allocate(size);
    if (data) {
        memcpy(data, section->data, size < section->size ? size : section->size);
        release(section);
    }
    return data;
}

void *sections_resize(struct sections *sections, const char *name, uint64_t size, struct error *error) {
    struct section *section = &sections->items[sections_find(sections, name) - sections->items];
    void *data = reallocate(section, size);
    if (!data) {
        error_out_of_memory(error);
        return NULL;
    }
    section->data = data;
    section->size = size;
    return data;
}

const struct section *sections_find(const struct sections *sections, const char *name) {
    for (size_t i = 0; i < sections->count; i++) {
        if (strcmp(sections->items[i].name, name) == 0) {
            return &sections->items[i];
        }
    }
    return NULL;
}

void sections_remove(struct sections *sections, const char *name) {
    const struct section *section = sections_find(sections, name);
    if (section) {
        size_t at = section - sections->items;
        release(section);
        memmove(&sections->items[at], section + 1, (--sections->count - at) * sizeof *section);
    }
}

void sections_free(struct sections *sections) {
    for (size_t i = 0; i < sections->count; i++) {
        release(&sections->items[i]);
    }
    free(sections->items);
    *sections = (struct sections){0};
}

void section_report_damage(struct error *error, const char *name, const char *cause) {
    error_format(error, EBADMSG, "section %s is damaged: %s", name, cause);
}

/*
 * Named blocks of memory: all that an engine keeps. A build adds them, the store writes them to a file and reads them
 * back, and an engine opens them in place, so each structure has one layout.
 */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

enum {
    /** A name is at most 31 characters, such as "rlz.reference". */
    SECTION_NAME_SIZE = 32,
    /** A section's alignment, and the zero bytes that may be read after its end. */
    SECTION_PADDING = 128,
};

struct section {
    char name[SECTION_NAME_SIZE];
    void *data;
    uint64_t size;
    /** For a section from sections_add_mapping, the whole mapping; otherwise NULL. */
    void *mapping;
    size_t mapping_size;
};

/** Owns its sections. Zeroed, it is empty. */
struct sections {
    struct section *items;
    size_t count;
    size_t capacity;
};

/** Add a section of zeros, on huge pages if it is large. The name must be new. */
void *sections_add(struct sections *sections, const char *name, uint64_t size, struct error *error);

/**
 * Add a section whose data the caller has mapped, aligned and padded. The mapping now belongs to the sections, even
 * after a failure.
 */
bool sections_add_mapping(struct sections *sections, const struct section *section, struct error *error);

/**
 * Change the size of a section from sections_add, whose data may move. Bytes that are cut off must be zeros, and new
 * ones are. A large section is never copied.
 */
void *sections_resize(struct sections *sections, const char *name, uint64_t size, struct error *error);

/** The section of that name, valid until the next is added or removed, or NULL. */
const struct section *sections_find(const struct sections *sections, const char *name);

/** Free the section of that name, if there is one. The rest keep their order. */
void sections_remove(struct sections *sections, const char *name);

void sections_free(struct sections *sections);

/** Report that a section is missing or breaks an invariant. */
void section_report_damage(struct error *error, const char *name, const char *cause);

#define section_damaged(error, name, cause) (section_report_damage(error, name, cause), error_false())

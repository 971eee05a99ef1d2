/* Names for the sections of a structure that has several. */
#pragma once

#include "core/base/sections.h"

#include <stdio.h>

struct section_name {
    /** With room for a name that is too long, so that sections_add refuses it. */
    char text[2 * SECTION_NAME_SIZE];
};

static inline struct section_name section_name_join(const char *structure, const char *part) {
    struct section_name name;
    snprintf(name.text, sizeof name.text, "%.31s.%.31s", structure, part);
    return name;
}

/** "structure.part", which lasts until the end of the full expression. */
#define SECTION_PART(structure, part) (section_name_join(structure, part).text)

/* The section that holds the records' names and descriptions. */
#pragma once

#include "store/index/format/fields.h"
#include "store/index/format/manifest.h"

/** A record's header as it was read. Both strings lie in the section, and end in a NUL. */
struct stored_header {
    const char *name;
    size_t name_size;
    const char *description;
    size_t description_size;
};

/** Take the next header from the unpacked section, and check it. */
bool headers_next(struct fields *section, struct stored_header *header, struct error *error);

/** Check that nothing follows the last record's header. */
bool headers_end(const struct fields *section, struct error *error);

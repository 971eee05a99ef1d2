/* Formats that people give for sequences but that msfs does not read. */
#pragma once

#include "store/input/detect/sample.h"

struct foreign_format {
    /** With its article, if it needs one. */
    const char *name;
    /** What to do about it. */
    const char *remedy;
};

/** By the first bytes as they are, once decompressed. NULL if none is known. */
const struct foreign_format *foreign_binary(struct span bytes);

/** By the first bytes as UTF-8. NULL if none is known. */
const struct foreign_format *foreign_text(struct span text);

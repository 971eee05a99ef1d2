/* The text of one index file, read without the sections that serve searches. */
#pragma once

#include "store/index/format/text_map.h"

/** Zeroed, it is empty. */
struct stored_text {
    struct sections sections;
    struct text_source source;
};

/** Read and check the text. The caller frees it, even after a failure. */
bool stored_text_load(struct stored_text *text, const struct container *container, const struct text_shape *shape,
                      unsigned threads, struct error *error);

/** Leaves it empty. */
void stored_text_free(struct stored_text *text);

/* Reading the text on either strand. */
#pragma once

#include "core/text/text.h"

/** Copy the codes and breaks at [from, from + count) of all strands to out. O(count + lg n). Thread-safe. */
void text_read(const struct text *text, uint64_t from, size_t count, uint16_t *out);

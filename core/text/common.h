/*
 * What two places have in common, in one RLZ text or in two of the same alphabet. Positions are on any strand
 * (core/text/text.h), and a BREAK equals nothing. Two copies of one stretch of the reference are passed in one step.
 */
#pragma once

#include "core/text/text.h"

/** A position below text_total. Of the text, only the shape and the RLZ are used. */
struct text_position {
    const struct text *text;
    uint64_t at;
};

/** How many symbols, up to `most`, are the same from the two positions on. */
uint64_t text_common_after(struct text_position a, struct text_position b, uint64_t most);

/** The same for the symbols before the two positions, read backwards. */
uint64_t text_common_before(struct text_position a, struct text_position b, uint64_t most);

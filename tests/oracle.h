/* The naive answers that every engine is held to, worked out from the letters by the definitions. */
#pragma once

#include "core/base/mems.h"
#include "core/text/text.h"

struct string {
    const uint8_t *letters;
    size_t length;
};

/** A C string, without its NUL. */
struct string string_of(const char *text);

/** Records, held plainly as the codes and breaks of core/text/text.h on all strands. */
struct oracle {
    struct text_shape shape;
    uint16_t *symbols;
};

struct oracle oracle_new(enum alphabet alphabet, bool both_strands, const struct string *records, size_t count);

void oracle_free(struct oracle *oracle);

/** Write the matching statistics of a pattern of up to INT16_MAX to ms, by comparing it with every place in the text.
 */
void oracle_ms_by_table(const struct oracle *oracle, struct string pattern, uint32_t *ms);

/** The same, by the table for a short pattern and by tests/automaton.h for a long one. */
void oracle_ms(const struct oracle *oracle, struct string pattern, uint32_t *ms);

/** Write the MEMs of min_length or more, with positions of 0, given the MS. Returns their count, at most `length`. */
size_t oracle_mems(const uint32_t *ms, size_t length, uint32_t min_length, struct mem *mems);

/** Whether the text holds the MEM's letters at its position, which is an engine's. */
bool oracle_holds(const struct oracle *oracle, struct string pattern, struct mem mem);

/* Parses a text into RLZ phrases as it streams past. The functions do what their namesakes in core/engines/build.h do.
 */
#pragma once

#include "core/text/rlz.h"

struct rlz_parser;

struct rlz_parser *rlz_parser_new(enum alphabet alphabet, struct error *error);

void rlz_parser_free(struct rlz_parser *parser);

bool rlz_parser_append(struct rlz_parser *parser, const uint8_t *letters, size_t count, struct error *error);

bool rlz_parser_break(struct rlz_parser *parser, struct error *error);

uint64_t rlz_parser_length(const struct rlz_parser *parser);

/** Letters that are not parsed yet count as novel. */
struct text_novelty rlz_parser_novelty(const struct rlz_parser *parser);

/** The bytes that the parser holds. */
uint64_t rlz_parser_size(const struct rlz_parser *parser);

/** Takes letters, and then the end of their segment if `ends`. */
typedef bool letters_sink(void *context, const uint8_t *letters, size_t count, bool ends, struct error *error);

/** Give the text from `at` on to the sink, and forget it, as builder_split does. */
bool rlz_parser_split(struct rlz_parser *parser, uint64_t at, letters_sink *sink, void *context, struct error *error);

/** Add the sections. The last segment must have been ended. */
bool rlz_parser_finish(const struct rlz_parser *parser, struct sections *sections, struct rlz *rlz,
                       struct error *error);

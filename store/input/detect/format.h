/* Deciding how to read a source from its first bytes, which stay in the window, so that pipes work too. */
#pragma once

#include "store/input/fastx/parser.h"

/**
 * Each sets the layout of a new parser, whose window gives decompressed bytes, and makes the window decode them if need
 * be. *warning may be set to a constant.
 */
bool detect_text(struct parser *parser, struct alphabet_choice *choice, const char **warning, struct error *error);
bool detect_query(struct parser *parser, const struct query_format *format, const char **warning, struct error *error);

/* Reading an index's text without the sections that serve searches, which are many times larger. */
#pragma once

#include "core/engine.h"

/**
 * If the section is part of a stored text, an engine that reads that text; otherwise NULL. The engine has only
 * `section_prefixes`, which holds one prefix, `open`, `close` and `extract`.
 */
const struct engine *text_only_engine(const char *section_name);

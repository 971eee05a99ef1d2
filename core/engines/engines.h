/* The engines, and their layouts, by name. */
#pragma once

#include "core/engine.h"

const struct engine *engine_get(enum engine_id id);

const char *engine_name(enum engine_id id);

/** Whether it takes nanoseconds a letter, and not microseconds. */
bool engine_is_fast(enum engine_id id);

/** "flat" or "compact". */
const char *layout_name(enum layout layout);

/** The layout that has a section of this name, or LAYOUT_DEFAULT if the section does not tell. */
enum layout layout_of_section(const char *name);

/** False if no engine has this name. */
bool engine_parse(const char *name, enum engine_id *id);

/** Whether the engine needs the section of this name. */
bool engine_uses_section(enum engine_id id, const char *name);

#include "core/engines/engines.h"

#include "core/attractor/engines.h"
#include "core/suffixient/compact.h"
#include "core/suffixient/flat.h"
#include "core/suffixient/suffixient.h"

#include <string.h>

static const struct {
    const char *name;
    const struct engine *engine;
    bool fast;
} engines[ENGINE_COUNT] = {
    [ENGINE_SUFFIXIENT] = {"suffixient", &suffixient_engine, .fast = true},
    [ENGINE_BALL] = {"ball", &ball_engine, .fast = false},
    [ENGINE_SKYLINE] = {"skyline", &skyline_engine, .fast = false},
    [ENGINE_GRID] = {"grid", &grid_engine, .fast = false},
};

const struct engine *engine_get(enum engine_id id) {
    return engines[id].engine;
}

const char *engine_name(enum engine_id id) {
    return engines[id].name;
}

bool engine_is_fast(enum engine_id id) {
    return engines[id].fast;
}

const char *layout_name(enum layout layout) {
    return layout == LAYOUT_COMPACT ? "compact" : "flat";
}

enum layout layout_of_section(const char *name) {
    return strcmp(name, COMPACT_TABLE) == 0      ? LAYOUT_COMPACT
           : strcmp(name, SUFFIXIENT_TABLE) == 0 ? LAYOUT_FLAT
                                                 : LAYOUT_DEFAULT;
}

bool engine_parse(const char *name, enum engine_id *id) {
    for (int i = 0; i < ENGINE_COUNT; i++) {
        if (strcmp(name, engines[i].name) == 0) {
            *id = i;
            return true;
        }
    }
    return false;
}

bool engine_uses_section(enum engine_id id, const char *name) {
    for (const char *const *prefix = engines[id].engine->section_prefixes; *prefix; prefix++) {
        if (strncmp(name, *prefix, strlen(*prefix)) == 0) {
            return true;
        }
    }
    return false;
}

#include "fs/tree/path_options.h"

#include "store/system/numbers.h"

#include <string.h>

static const char *value_after(const char *component, const char *prefix) {
    size_t length = strlen(prefix);
    return strncmp(component, prefix, length) == 0 ? component + length : NULL;
}

bool path_options_apply(struct path_options *options, const char *component) {
    const char *value = value_after(component, "min-length=");
    if (value) {
        struct error ignored;
        uint64_t length;
        if (!parse_count(value, 1, UINT32_MAX, &length, &ignored)) {
            return false;
        }
        options->min_length = length;
        return true;
    }
    value = value_after(component, "engine=");
    enum engine_id engine;
    if (value && engine_parse(value, &engine)) {
        options->engine = engine;
        return true;
    }
    if (strcmp(component, "input=raw") == 0) {
        options->raw = true;
        return true;
    }
    return false;
}

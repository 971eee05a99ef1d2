/* The mount's options as path components, against a model that knows them by their printed form. */
#include "core/engines/engines.h"
#include "store/views/options.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static bool model_min_length(struct view_options *options, const char *value) {
    value += strspn(value, "0");
    unsigned long long length = strtoull(value, NULL, 10);
    char printed[32];
    snprintf(printed, sizeof printed, "%llu", length);
    if (length == 0 || length > UINT32_MAX || strcmp(printed, value) != 0) {
        return false;
    }
    options->min_length = length;
    return true;
}

static bool model_apply(struct view_options *options, const char *component) {
    for (enum engine_id engine = 0; engine < ENGINE_COUNT; engine++) {
        char printed[64];
        snprintf(printed, sizeof printed, "engine=%s", engine_name(engine));
        if (strcmp(component, printed) == 0) {
            options->engine = engine + 1;
            return true;
        }
    }
    if (strcmp(component, "input=raw") == 0) {
        options->raw = true;
        return true;
    }
    const char prefix[] = "min-length=";
    return strncmp(component, prefix, strlen(prefix)) == 0 && model_min_length(options, component + strlen(prefix));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *path = strndup((const char *)data, size);
    REQUIRE(path);
    struct view_options options = {0};
    struct view_options model = {0};
    for (char *rest = path; rest;) {
        /* A copy of its own, so that a read past its end is seen. */
        char *component = strdup(strsep(&rest, "/"));
        REQUIRE(component);
        struct view_options before = options;
        bool applied = view_options_apply(&options, component, &(struct error){0});
        REQUIRE(applied || view_options_equal(&options, &before));
        /* The model knows the options that all views take. */
        REQUIRE(!model_apply(&model, component) || applied);
        REQUIRE(options.min_length == model.min_length && options.engine == model.engine && options.raw == model.raw);
        free(component);
    }
    free(path);
    return 0;
}

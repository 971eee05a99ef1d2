#include "store/index/records/region.h"

#include "core/base/minmax.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define HUGE_NUMBER (UINT64_C(1) << 58)

static bool find_name(const struct record_finder *finder, const char *name, size_t size, uint64_t *record) {
    return record_finder_find(finder, name, size, record) || (size > 2 && name[0] == '{' && name[size - 1] == '}' &&
                                                              record_finder_find(finder, name + 1, size - 2, record));
}

/* Leaves *number as it is if there is none. Returns what follows. */
static const char *skip_number(const char *text, uint64_t *number) {
    if (*text < '0' || *text > '9') {
        return text;
    }
    for (*number = 0; (*text >= '0' && *text <= '9') || *text == ','; text++) {
        *number = *text == ',' ? *number : min_u64(*number * 10 + (*text - '0'), HUGE_NUMBER);
    }
    return text;
}

static bool parse_range(const char *range, uint64_t length, struct region *region, bool *clipped, struct error *error) {
    uint64_t first = 1;
    uint64_t last = UINT64_MAX;
    const char *rest = skip_number(range, &first);
    rest = *rest == '-' ? skip_number(rest + 1, &last) : rest;
    if (*rest) {
        return error_set(error, EINVAL, "a region is NAME, NAME:FROM or NAME:FROM-TO");
    }
    if (first == 0) {
        return error_set(error, EINVAL, "positions count from 1");
    }
    if (last < first) {
        return error_set(error, EINVAL, "it ends before it starts");
    }
    if (first > length) {
        return error_set(error, EINVAL, "it starts past the end of the record, whose length is %" PRIu64, length);
    }
    region->from = first - 1;
    region->to = min_u64(last, length);
    *clipped = last > length && last != UINT64_MAX;
    return true;
}

/* Read the text as a name, a colon and a range. */
static bool parse_part(const struct catalog *catalog, const struct record_finder *finder, const char *text,
                       struct region *region, bool *clipped, struct error *error) {
    const char *colon = strrchr(text, ':');
    size_t name_size = colon ? (size_t)(colon - text) : strlen(text);
    if (!colon || !find_name(finder, text, name_size, &region->record)) {
        return error_set(error, ENOENT, "no record is named '%.*s'", (int)min_u64(name_size, 256), text);
    }
    return parse_range(colon + 1, catalog_length(catalog, region->record), region, clipped, error) ||
           error_prefix(error, "region %s", text);
}

bool region_parse(const struct catalog *catalog, const struct record_finder *finder, const char *text,
                  struct region *region, bool *clipped, struct error *error) {
    *region = (struct region){0};
    *clipped = false;
    bool is_part = parse_part(catalog, finder, text, region, clipped, error);
    uint64_t record;
    if (!find_name(finder, text, strlen(text), &record)) {
        return is_part;
    }
    if (is_part) {
        return error_set(
            error, EINVAL,
            "region %s is ambiguous; write {%s}%s for that part of %s, or {%s} for the record of this name", text,
            catalog_name(catalog, region->record), strrchr(text, ':'), catalog_name(catalog, region->record), text);
    }
    *region = (struct region){record, 0, catalog_length(catalog, record)};
    return true;
}
